package main

import (
	"github.com/spf13/cobra"

	"ldblocks/cmd/ldblocks/internal/job"
)

func newSimulate(env *job.Env) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "simulate",
		Short: "Generate data whose truth is known",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return job.Usagef("say what to simulate: see \"ldblocks simulate --help\"")
		},
	}
	cmd.AddCommand(
		newSimulateGenome(env),
		newSimulateModel(env),
		newSimulateStudy(env),
	)
	return cmd
}
