package command

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/completion"
)

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:      "completion",
		Category:  keepingGroup,
		Usage:     "print a script that makes Tab complete conreg's command lines",
		ArgsUsage: strings.Join(completion.Shells, "|"),
		Description: describe("The script knows this version's commands and options, and never runs conreg.\n"+
			"Put one of these lines in your shell's start-up file; in zsh, after compinit.",
			`eval "$(conreg completion bash)"`,
			`eval "$(conreg completion zsh)"`,
			"conreg completion fish | source",
			"conreg completion powershell | Out-String | Invoke-Expression"),
		Action: action(runCompletion),
	}
}

func runCompletion(s *session) error {
	args, err := s.arguments(1, 1)
	if err != nil {
		return err
	}
	if !slices.Contains(completion.Shells, args[0]) {
		return usagef("there is no completion for %q; name one of %s", args[0], strings.Join(completion.Shells, ", "))
	}
	// A fresh app, because running adds to this one's commands and flags.
	return completion.Write(s.screen, args[0], newApp(nil, nil, nil))
}
