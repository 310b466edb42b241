package limits

import (
	"math"
	"strings"
	"testing"
	"testing/fstest"
)

func TestGranted(t *testing.T) {
	type vars = map[string]string
	for name, c := range map[string]struct {
		files, env vars
		want       Grant
	}{
		"nothing known": {nil, nil, Grant{CPUs: 64, Memory: math.MaxInt64}},
		"the machine": {
			vars{"proc/meminfo": "MemTotal:    1048576 kB\nMemFree: 5 kB\n"}, nil, Grant{CPUs: 64, Memory: 1 << 30},
		},
		"v2, limited by an ancestor": {vars{
			"proc/self/cgroup":                  "0::/job/step\n",
			"sys/fs/cgroup/job/step/memory.max": "max\n", "sys/fs/cgroup/job/step/cpu.max": "max 100000\n",
			"sys/fs/cgroup/job/memory.max": "536870912\n", "sys/fs/cgroup/job/cpu.max": "250000 100000\n",
		}, nil, Grant{CPUs: 3, Memory: 512 << 20}},
		"v1, in a container": {vars{
			"proc/self/cgroup": "5:pids:/docker/a\n4:cpu,cpuacct:/docker/a\n3:memory:/docker/a\n",

			"sys/fs/cgroup/memory/memory.limit_in_bytes":  "268435456\n",
			"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us":  "100000\n",
			"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
		}, nil, Grant{CPUs: 1, Memory: 256 << 20}},
		"v1, unlimited": {vars{
			"proc/meminfo": "MemTotal: 1024 kB\n", "proc/self/cgroup": "4:cpu:/\n3:memory:/\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
			"sys/fs/cgroup/cpu/cpu.cfs_quota_us":         "-1\n", "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000\n",
		}, nil, Grant{CPUs: 64, Memory: 1 << 20}},
	} {
		root := fstest.MapFS{}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := granted(root, func(key string) string { return c.env[key] }, 64); got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestSchedulersVariables(t *testing.T) {
	const all = math.MaxInt64
	for variables, want := range map[string][2]int64{
		"SLURM_CPUS_PER_TASK=4 SLURM_CPUS_ON_NODE=8 SLURM_MEM_PER_NODE=1500":  {4, 1500 << 20},
		"SLURM_CPUS_ON_NODE=2 SLURM_MEM_PER_CPU=300":                          {2, 600 << 20},
		"SLURM_CPUS_PER_TASK=128 SLURM_MEM_PER_NODE=0":                        {64, all},
		"SLURM_CPUS_PER_TASK=2 SLURM_MEM_PER_NODE=8000 SLURM_MEM_PER_CPU=100": {2, 8000 << 20},
		"SLURM_CPUS_PER_TASK=8 NCPUS=1":                                       {8, all},
		"NSLOTS=3":                                                            {3, all},
		"LSB_DJOB_NUMPROC=5":                                                  {5, all},
		"NCPUS=6":                                                             {6, all},
		"PBS_NUM_PPN=7":                                                       {7, all},
		"NCPUS=many":                                                          {64, all},
	} {
		getenv := func(name string) string {
			_, rest, _ := strings.Cut(" "+variables, " "+name+"=")
			value, _, _ := strings.Cut(rest, " ")
			return value
		}
		if got := granted(fstest.MapFS{}, getenv, 64); [2]int64{int64(got.CPUs), got.Memory} != want {
			t.Errorf("%s: got %+v, want %d", variables, got, want)
		}
	}
}

func TestAddressSpace(t *testing.T) {
	const mb = 1 << 20
	for space, want := range map[addressSpace]Grant{
		{}:                                    {CPUs: 64, Memory: 4000 * mb},
		{limit: 64000 * mb}:                   {CPUs: 64, Memory: 4000 * mb},
		{limit: 2324 * mb}:                    {CPUs: 64, Memory: 856 * mb, AddressSpace: 2324 * mb},
		{limit: 2324 * mb, perThread: 8 * mb}: {CPUs: 32, Memory: 616 * mb, AddressSpace: 2324 * mb},
		{limit: 1300 * mb, perThread: 8 * mb}: {CPUs: 1, Memory: 88 * mb, AddressSpace: 1300 * mb},
	} {
		got := Grant{CPUs: 64, Memory: 4000 * mb}
		if got.limitToAddressSpace(space, 1300*mb); got != want {
			t.Errorf("%+v: got %+v, want %+v", space, got, want)
		}
	}
}

func TestPeakMemoryCountsWhatWasTouched(t *testing.T) {
	big := make([]byte, 32<<20)
	for i := 0; i < len(big); i += 4096 {
		big[i] = 1
	}
	if peak := PeakMemory(); peak < int64(len(big)) || peak > 1<<30 {
		t.Errorf("peak = %d bytes after touching %d", peak, len(big))
	}
}
