// Package command is conreg's command line: one file a command, each of which
// parses flags, calls package registry and prints.
package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/terminal"
	"github.com/conreg/conreg/registry"
)

// The exit statuses.
const (
	statusOK     = 0
	statusFailed = 1
	statusUsage  = 2
)

// usageError is a fault in the command line itself.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// errReported ends a command with statusFailed when its rows have said why.
var errReported = errors.New("some records failed")

// Run runs one command line and returns its exit status.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	out := terminal.Watch(stdout) // cli prints help and the version without looking for errors
	app := newApp(stdin, out, stderr)
	path, words, err := arrange(app, args[1:])
	if err == nil {
		if keepOnly(&app.Commands, path); slices.Equal(words, []string{"--version"}) {
			app.Commands = nil
		}
		err = cmp.Or(app.RunContext(ctx, append([]string{app.Name}, words...)), out.Err())
	}
	complain := func(message string) {
		_, _ = fmt.Fprintln(stderr, "conreg:", terminal.CleanLines(redacted(message, args)))
	}
	var usage usageError
	var unknownTopic cli.ExitCoder
	switch {
	case err == nil:
		return statusOK
	case errors.As(err, &usage), errors.As(err, &unknownTopic), errors.Is(err, registry.ErrInvalid):
		complain(fmt.Sprintf("%v\nSee `%s --help`.", err, strings.Join(append([]string{app.Name}, path...), " ")))
		return statusUsage
	case errors.Is(err, context.Canceled):
		complain("interrupted")
	case errors.Is(err, registry.ErrNoRegistry):
		complain(err.Error() + ": name one with --db, or start one with `conreg register`")
	case errors.Is(err, registry.ErrLocked):
		complain(err.Error() + "; try again when that has finished, or allow time with --wait; if `conreg serve` has it, give its URL as --db")
	case errors.Is(err, registry.ErrDamaged):
		complain(err.Error() + "\nRun `conreg check` to learn how much is affected, and restore a copy of the registry.")
	case errors.Is(err, registry.ErrNotFound):
		complain(err.Error() + "\n" + sourceOfIDs)
	case !errors.Is(err, errReported):
		complain(err.Error())
	}
	return statusFailed
}

// keepOnly drops the commands off the path, since cli would format the help of all their flags before it ran one.
func keepOnly(commands *[]*cli.Command, path []string) {
	if len(path) > 0 {
		*commands = slices.DeleteFunc(*commands, func(c *cli.Command) bool { return c.Name != path[0] })
		keepOnly(&(*commands)[0].Subcommands, path[1:])
	}
}

// redacted hides the password of a connection string that was given in the wrong place, and is quoted back.
func redacted(message string, args []string) string {
	for _, arg := range args {
		if _, value, joined := strings.Cut(arg, "="); joined && strings.HasPrefix(arg, "-") {
			arg = value
		}
		shown := registry.Redact(arg)
		message = strings.NewReplacer(strconv.Quote(arg), strconv.Quote(shown), arg, shown).Replace(message)
	}
	return message
}

func newApp(stdin io.Reader, stdout, stderr io.Writer) *cli.App {
	app := &cli.App{
		Name:      "conreg",
		HelpName:  "conreg",
		Usage:     "register chemical structures by constitution, configuration and conformation",
		UsageText: "conreg COMMAND [options] [arguments]",
		Description: describe("INPUT is a file (also gzipped), - for standard input, or a SMILES string.\n"+
			"Options may come before or after arguments. `conreg COMMAND --help` describes each.\n"+
			"The ids in examples are those of the registry that `conreg demo --db conreg.db` makes.",
			"conreg register compounds.sdf",
			"conreg lookup 'CC(=O)Oc1ccccc1C(=O)O'"),
		Version:  version(),
		Commands: commands(),
		Reader:   stdin, Writer: stdout, ErrWriter: stderr,

		DisableSliceFlagSeparator: true,
		ExitErrHandler:            func(*cli.Context, error) {}, // Run decides
	}
	prepare(app.Commands)
	return app
}

// prepare gives every command the frame's behaviour.
func prepare(commands []*cli.Command) {
	for _, c := range commands {
		c.HideHelpCommand = true // or it would swallow an argument named "h" or "help"
		c.OnUsageError = func(_ *cli.Context, err error, _ bool) error { return badValue(c, err) }
		if prepare(c.Subcommands); len(c.Subcommands) == 0 {
			c.Flags = append(c.Flags, threadsFlag())
		}
	}
}

// describe lays out a command's help text and its examples.
func describe(text string, examples ...string) string {
	return text + examplesHeading + strings.Join(examples, "\n  ")
}

const examplesHeading = "\n\nExamples:\n  "

// examples undoes describe.
func examples(description string) []string {
	_, list, _ := strings.Cut(description, examplesHeading)
	return strings.Split(list, "\n  ")
}
