#!/usr/bin/env bash
# Submits the blocks of a whole genome to Slurm: cluster once, call each
# chromosome in an array, merge. README.md in this folder explains it.
#
#   submit.sh 'data/chr{chrom}.vcf.gz' results/genome {1..22}
#
# It prints each stage's job ID. After a failure, run the same command again:
# what is finished is skipped.
set -euo pipefail

: "${K:=auto}"          # the number of populations to find
: "${LABELS:=}"         # or a file of known populations, which skips the clustering
: "${FILTERS:=}"        # flags for both cluster and call, such as --keep unrelated.txt
: "${OPTIONS:=}"        # flags for call alone, such as --per-population
: "${THREADS:=4}" "${MEM_MB:=4000}" "${MINUTES:=120}" # what each job asks for
: "${LDBLOCKS:=ldblocks}" # the program, as the nodes find it

# Each job runs this script again, with its stage as the first argument.
stage=submit
if [[ ${1-} == --stage=* ]]; then
	stage=${1#--stage=}
	shift
fi
if (($# < 3)); then
	echo "usage: $0 GENOTYPES PREFIX CHROMOSOME..." >&2
	exit 2
fi
genotypes=$1 out=$2 chromosomes=("${@:3}")
parts=$out.parts
flag=--vcf
[[ $genotypes != *.bed ]] || flag=--bfile
read -ra filters <<<"$FILTERS"
read -ra options <<<"$OPTIONS"

# queue STAGE LOG [sbatch flags] prints the ID of the job that it submits.
queue() {
	sbatch --parsable --job-name="ldblocks-$1" --output="$parts/$2.log" --open-mode=append \
		--export=ALL --requeue --kill-on-invalid-dep=yes --mem="$MEM_MB" --time="$MINUTES" "${@:3}" \
		"$0" "--stage=$1" "$genotypes" "$out" "${chromosomes[@]}" | cut -d';' -f1
}

case $stage in
submit)
	mkdir -p "$parts"
	flags=(--cpus-per-task="$THREADS")
	if [[ -z $LABELS ]]; then
		job=$(queue cluster populations "${flags[@]}")
		echo "cluster $job"
		flags+=(--dependency="afterok:$job")
	fi
	job=$(queue call task_%a "${flags[@]}" --array="1-${#chromosomes[@]}")
	echo "call $job"
	job=$(queue merge merge --dependency="afterok:$job")
	echo "merge $job"
	;;
cluster)
	args=()
	for chrom in "${chromosomes[@]}"; do
		args+=("$flag" "${genotypes//'{chrom}'/$chrom}")
		[[ $genotypes == *'{chrom}'* ]] || break
	done
	args+=(${filters[@]+"${filters[@]}"})
	exec "$LDBLOCKS" cluster "${args[@]}" -K "$K" --memory "${MEM_MB}MB" --resume --out "$parts/populations"
	;;
call)
	chrom=${chromosomes[SLURM_ARRAY_TASK_ID - 1]}
	args=("$flag" "${genotypes//'{chrom}'/$chrom}" --labels "${LABELS:-$parts/populations.populations.tsv}")
	[[ $genotypes == *'{chrom}'* ]] || args+=(--region "$chrom")
	args+=(${filters[@]+"${filters[@]}"} ${options[@]+"${options[@]}"})
	exec "$LDBLOCKS" call "${args[@]}" --memory "${MEM_MB}MB" --no-report --resume --out "$parts/chrom_$chrom"
	;;
merge)
	args=()
	for chrom in "${chromosomes[@]}"; do
		args+=("$parts/chrom_$chrom")
	done
	[[ -n $LABELS ]] || args+=(--cluster "$parts/populations")
	exec "$LDBLOCKS" merge "${args[@]}" --resume --out "$out"
	;;
esac
