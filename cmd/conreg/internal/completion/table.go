package completion

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// command is what may follow the words of Path, such as "conreg nmr train".
type command struct {
	Path      string
	Commands  []word
	Options   []word
	Values    []value // of those options that take one
	Arguments offer
}

type word struct{ Name, Usage string }

type value struct {
	Option string
	Offer  offer
}

// offer is what a script proposes: one of these, or "words" and the words.
type offer string

const (
	nothing     offer = "nothing"
	files       offer = "files"
	directories offer = "directories"
)

func oneOf(words []string) offer { return offer("words " + strings.Join(words, " ")) }

// table lists c and all the commands below it.
func table(path string, c *cli.Command) []command {
	own := command{Path: path, Arguments: argumentOffer(c.ArgsUsage)}
	var all []command
	for _, f := range append(slices.Clone(c.Flags), cli.HelpFlag) {
		documented, ok := f.(cli.DocGenerationFlag)
		if !ok {
			continue
		}
		for _, name := range f.Names() {
			if len(name) > 1 {
				name = "-" + name
				own.Options = append(own.Options, word{"-" + name, strings.ReplaceAll(documented.GetUsage(), "`", "")})
			}
			if documented.TakesValue() {
				own.Values = append(own.Values, value{"-" + name, valueOffer(documented.GetUsage())})
			}
		}
	}
	for _, sub := range c.Subcommands {
		below := table(path+" "+sub.Name, sub)
		all, own.Commands = append(all, below...), append(own.Commands, word{sub.Name, sub.Usage})
		// An option may precede its command, and its value must then be passed over.
		for _, v := range below[0].Values {
			if !slices.ContainsFunc(own.Values, func(known value) bool { return known.Option == v.Option }) {
				own.Values = append(own.Values, v)
			}
		}
	}
	return append([]command{own}, all...)
}

// valueOffer reads an option's help: its `PLACEHOLDER`, and any list "a, b or c" after that.
func valueOffer(usage string) offer {
	_, rest, _ := strings.Cut(usage, "`")
	placeholder, rest, _ := strings.Cut(rest, "`")
	switch placeholder {
	case "FILE", "INPUT", "STRUCTURE", "PEAKS":
		return files
	case "DIRECTORY":
		return directories
	}
	rest, _, _ = strings.Cut(rest, " (")
	list, ok := strings.CutPrefix(rest, ": ")
	if !ok {
		list, ok = strings.CutPrefix(rest, " is ")
	}
	others, last, found := strings.Cut(list, " or ")
	words := append(strings.Split(others, ", "), last)
	if ok && found && !strings.ContainsAny(strings.Join(words, ""), " ,;") {
		return oneOf(words)
	}
	return nothing
}

// argumentOffer reads a command's ArgsUsage. An unknown placeholder may be a file.
func argumentOffer(usage string) offer {
	if usage == strings.ToLower(usage) && strings.Contains(usage, "|") {
		return oneOf(strings.Split(usage, "|"))
	}
	for _, placeholder := range strings.FieldsFunc(usage, func(r rune) bool { return r < 'A' || r > 'Z' }) {
		if !slices.Contains([]string{"ID", "NAME", "VALUE", "TEXT", "FORMULA", "CONDITION"}, placeholder) {
			return files
		}
	}
	return nothing
}
