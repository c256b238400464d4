package command

import (
	"runtime"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// arrange puts a command line into the one order that urfave/cli reads: the
// command's path, its options, then its arguments. Left alone, cli would take
// an option after an argument for another argument.
func arrange(app *cli.App, words []string) (path, arranged []string, err error) {
	c := &cli.Command{Subcommands: app.Commands, Flags: []cli.Flag{cli.VersionFlag}}
	var options, names, arguments []string
	for i := 0; i < len(words); i++ {
		switch word := words[i]; {
		case word == "--":
			arguments, i = append(arguments, words[i+1:]...), len(words)
		case isOption(word):
			name, _, joined := strings.Cut(strings.TrimLeft(word, "-"), "=")
			options, names = append(options, word), append(names, name)
			if !joined && takesValue(findFlag(c, name)) {
				if i++; i == len(words) {
					return path, nil, usagef("%s needs a value", word)
				}
				options = append(options, words[i])
			}
		case len(c.Subcommands) == 0:
			arguments = append(arguments, word)
		case word == "help":
			options = append(options, "--help")
		case c.Command(word) == nil:
			return path, nil, unknownCommand(c, word)
		default:
			c, path = c.Command(word), append(path, word)
		}
	}
	if slices.Contains(names, "help") || slices.Contains(names, "h") {
		return path, append(slices.Clone(path), "--help"), nil
	}
	for i, name := range names {
		f := findFlag(c, name)
		if f == nil {
			return path, nil, unknownOption(c, name)
		}
		// Only the last would count. That suits an alias that names a registry, but not two filters.
		if text, ok := f.(*cli.StringFlag); ok && text.Category != registryGroup && slices.Contains(names[:i], name) {
			return path, nil, usagef("--%s takes one value, and is given twice", text.Name)
		}
	}
	if len(c.Subcommands) > 0 {
		if len(arguments) > 0 || len(options) > 0 && len(path) > 0 {
			return path, nil, usagef("a command is missing; the commands are %s", strings.Join(commandNames(c), ", "))
		}
		return path, slices.Concat(path, options), nil
	}
	if runtime.GOOS == "windows" && strings.Contains(c.ArgsUsage, "INPUT") {
		arguments = expandWildcards(arguments)
	}
	return path, slices.Concat(path, options, []string{"--"}, arguments), nil
}

// isOption leaves "-" and negative numbers to be arguments.
func isOption(word string) bool {
	return len(word) > 1 && word[0] == '-' && word[1] != '.' && (word[1] < '0' || word[1] > '9')
}

// findFlag looks in the commands below c too, for options that precede them.
func findFlag(c *cli.Command, name string) cli.Flag {
	for _, f := range c.Flags {
		if slices.Contains(f.Names(), name) {
			return f
		}
	}
	for _, below := range c.Subcommands {
		if f := findFlag(below, name); f != nil {
			return f
		}
	}
	return nil
}

func takesValue(f cli.Flag) bool {
	documented, ok := f.(cli.DocGenerationFlag)
	return ok && documented.TakesValue()
}
