package command

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"github.com/xrash/smetrics"

	"github.com/conreg/conreg/registry"
)

// otherWords are what other programs call a command.
var otherWords = map[string]string{
	"add": "register", "import": "register", "init": "register", "create": "register",
	"list": "export", "ls": "export", "get": "show", "info": "show", "query": "search",
	"delete": "retire", "remove": "retire", "rm": "retire", "edit": "annotate", "update": "annotate",
	"depict": "draw", "embed": "build", "conformers": "build", "status": "stats", "server": "serve",
}

func commandNames(c *cli.Command) (names []string) {
	for _, below := range c.Subcommands {
		names = append(names, below.Name)
	}
	return names
}

func unknownCommand(c *cli.Command, word string) error {
	hint := suggestion("", word, commandNames(c))
	for _, group := range c.Subcommands {
		if hint == "" && group.Command(word) != nil {
			hint = didYouMean(group.Name + " " + word)
		}
	}
	if other := otherWords[word]; c.Command(other) != nil {
		hint = didYouMean(other)
	} else if word == "version" {
		hint = didYouMean("--version")
	}
	return usagef("there is no command %q%s", word, cmp.Or(hint, "; the commands are "+strings.Join(commandNames(c), ", ")))
}

func unknownOption(c *cli.Command, name string) error {
	var known []string
	for _, f := range c.Flags {
		known = append(known, f.Names()[0])
	}
	hint := suggestion("--", name, known)
	if name == "o" || name == "output" {
		hint = "; this command writes to standard output, so add > FILE"
	}
	return usagef("there is no option %s%s%s", "--"[:max(1, min(2, len(name)))], name, hint)
}

// badValue rewords cli's complaint about the value of a flag, which gives no more cause than "parse error".
func badValue(c *cli.Command, err error) error {
	value, rest, _ := strings.Cut(strings.Replace(err.Error(), " for flag -", " for -", 1), " for -")
	name, _, _ := strings.Cut(rest, ":")
	var wanted string
	switch findFlag(c, name).(type) {
	case *cli.UintFlag, *cli.Uint64Flag:
		wanted = "a whole number, 0 or more"
	case *cli.IntFlag, *cli.Int64Flag:
		wanted = "a whole number"
	case *cli.Float64Flag:
		wanted = "a number without a unit, such as 1.5"
	case *cli.DurationFlag:
		wanted = "a time with its unit, such as 30s or 5m"
	case *cli.BoolFlag:
		wanted = "no value"
	default:
		return usageError{err}
	}
	return usagef("%s for --%s; it takes %s", value, name, wanted)
}

// notAnInput says what else may have been meant by an INPUT that is neither SMILES nor a file.
func (s *session) notAnInput(arg string, noFile error) error {
	switch {
	case registry.IsID(arg):
		export := arg
		if strings.Contains(arg, ".") {
			export += " --format sdf" // a conformer, with its coordinates
		}
		return usagef("%s wants a structure here, and %s is an id; pipe it in, as in `conreg export %s | conreg %[1]s -`", s.name(), arg, export)
	case strings.ContainsAny(arg, `./\`) || suggestion("", arg, filesBeside(arg)) != "":
		return noFile
	case s.has("smarts") && strings.ContainsAny(arg, "~!,;&"):
		return fmt.Errorf("%w, and it is not SMILES either; if it is SMARTS, add --smarts", noFile)
	}
	return fmt.Errorf("%w, and it is not SMILES either\nA name goes inside the quotes of its SMILES, as in 'CCO ethanol'. "+
		"To look for a name, formula or CAS number, use `conreg find`", noFile)
}

// filesBeside lists the directory in which a missing file was sought, or the start of a large one.
func filesBeside(path string) []string {
	const most = 2000
	dir, _ := filepath.Split(path)
	listing, err := os.Open(cmp.Or(dir, "."))
	if err != nil {
		return nil
	}
	defer listing.Close()
	names, _ := listing.Readdirnames(most) // a hint can do without the rest
	for i := range names {
		names[i] = dir + names[i]
	}
	slices.Sort(names)
	return names
}

// suggestion names the known word nearest to a mistyped one, or one that only adds an ending to it.
func suggestion(prefix, word string, known []string) string {
	best, least := "", min(3, len(word)/2+1)
	for _, candidate := range known {
		d := smetrics.WagnerFischer(word, candidate, 1, 1, 1)
		if strings.HasPrefix(candidate, word+".") || strings.HasPrefix(candidate, word+"-") || strings.HasSuffix(candidate, "-"+word) {
			d = 1
		}
		if d < least {
			best, least = candidate, d
		}
	}
	if best == "" {
		return ""
	}
	return didYouMean(prefix + best)
}

func didYouMean(words string) string { return "; did you mean " + words + "?" }
