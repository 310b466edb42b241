package main

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// usageTemplate differs from cobra's in listing flags by section.
const usageTemplate = `Usage:{{if .HasAvailableSubCommands}}
  {{.CommandPath}} COMMAND [flags]{{else}}
  {{.UseLine}}{{end}}{{if .HasExample}}

Examples:
{{.Example}}{{end}}{{$commands := .Commands}}{{range $group := .Groups}}

{{.Title}}{{range $commands}}{{if and (eq .GroupID $group.ID) .IsAvailableCommand}}
  {{rpad .Name .NamePadding}} {{.Short}}{{end}}{{end}}{{end}}{{if .HasAvailableSubCommands}}

{{if .Groups}}Other commands:{{else}}Commands:{{end}}{{range $commands}}{{if and (eq .GroupID "") .IsAvailableCommand}}
  {{rpad .Name .NamePadding}} {{.Short}}{{end}}{{end}}{{end}}
{{flagSections .}}{{if .HasAvailableSubCommands}}
Run "{{.CommandPath}} COMMAND --help" for a command's flags and examples.
{{end}}`

const sectionKey = "ldblocks_section"

// section puts the flags that define adds under a title in cmd's help. Sections
// and flags are listed in the order of their definition.
func section(cmd *cobra.Command, title string, define func(*pflag.FlagSet)) {
	flags := pflag.NewFlagSet(title, pflag.ContinueOnError)
	flags.SortFlags, cmd.Flags().SortFlags = false, false
	define(flags)
	flags.VisitAll(func(f *pflag.Flag) { flags.SetAnnotation(f.Name, sectionKey, []string{title}) })
	cmd.Flags().AddFlagSet(flags)
}

func flagSections(cmd *cobra.Command) string {
	var titles []string
	sections := map[string]*pflag.FlagSet{}
	cmd.InheritedFlags() // merges them into Flags
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		title := "Flags"
		if given := f.Annotations[sectionKey]; given != nil {
			title = given[0]
		} else if len(titles) > 0 && sections[title] == nil {
			title = "General"
		}
		if sections[title] == nil {
			titles, sections[title] = append(titles, title), pflag.NewFlagSet(title, pflag.ContinueOnError)
			sections[title].SortFlags = false
		}
		sections[title].AddFlag(f)
	})
	var text strings.Builder
	for _, title := range titles {
		text.WriteString("\n" + title + ":\n" + sections[title].FlagUsagesWrapped(100))
	}
	return text.String()
}
