package limits

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestGranted(t *testing.T) {
	type vars = map[string]string
	for name, c := range map[string]struct {
		files, env vars
		want       Grant
	}{
		"nothing known": {nil, nil, Grant{64, math.MaxInt64}},
		"the machine":   {vars{"proc/meminfo": "MemTotal:    1048576 kB\nMemFree: 5 kB\n"}, nil, Grant{64, 1 << 30}},
		"v2, limited by an ancestor": {vars{
			"proc/self/cgroup":                  "0::/job/step\n",
			"sys/fs/cgroup/job/step/memory.max": "max\n", "sys/fs/cgroup/job/step/cpu.max": "max 100000\n",
			"sys/fs/cgroup/job/memory.max": "536870912\n", "sys/fs/cgroup/job/cpu.max": "250000 100000\n",
		}, nil, Grant{3, 512 << 20}},
		"v1, in a container": {vars{
			"proc/self/cgroup":                            "5:pids:/docker/a\n4:cpu,cpuacct:/docker/a\n3:memory:/docker/a\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes":  "268435456\n",
			"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us":  "100000\n",
			"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
		}, nil, Grant{1, 256 << 20}},
		"v1, unlimited": {vars{
			"proc/meminfo": "MemTotal: 1024 kB\n", "proc/self/cgroup": "4:cpu:/\n3:memory:/\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
			"sys/fs/cgroup/cpu/cpu.cfs_quota_us":         "-1\n", "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000\n",
		}, nil, Grant{64, 1 << 20}},
		"sbatch --mem":         {nil, vars{"SLURM_CPUS_PER_TASK": "4", "SLURM_CPUS_ON_NODE": "8", "SLURM_MEM_PER_NODE": "1500"}, Grant{4, 1500 << 20}},
		"sbatch --mem-per-cpu": {nil, vars{"SLURM_CPUS_ON_NODE": "2", "SLURM_MEM_PER_CPU": "300"}, Grant{2, 600 << 20}},
		"sbatch --mem=0":       {nil, vars{"SLURM_CPUS_PER_TASK": "128", "SLURM_MEM_PER_NODE": "0"}, Grant{64, math.MaxInt64}},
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

func TestPeakMemoryCountsWhatWasTouched(t *testing.T) {
	big := make([]byte, 32<<20)
	for i := 0; i < len(big); i += 4096 {
		big[i] = 1
	}
	if peak := PeakMemory(); peak < int64(len(big)) || peak > 1<<30 {
		t.Errorf("peak = %d bytes after touching %d", peak, len(big))
	}
}
