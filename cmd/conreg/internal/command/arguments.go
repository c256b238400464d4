package command

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/conreg/conreg/internal/place"
	"github.com/conreg/conreg/registry"
)

// name is the command's path, such as "nmr add".
func (s *session) name() string { return strings.TrimPrefix(s.Command.HelpName, s.App.Name+" ") }

// arguments returns the command's arguments if there are from least to most of
// them. A negative most means any number.
func (s *session) arguments(least, most int) ([]string, error) {
	switch args := s.Args().Slice(); {
	case len(args) < least:
		return nil, usagef("%s needs %s, as in\n  %s", s.name(), s.Command.ArgsUsage, examples(s.Command.Description)[0])
	case most >= 0 && len(args) > most:
		return nil, usagef("%q is one argument too many%s", args[most], s.placeOf(args[most], most))
	default:
		return args, nil
	}
}

// placeOf says where an argument too many may have been meant to go.
func (s *session) placeOf(arg string, most int) string {
	info, err := os.Stat(arg)
	switch {
	case s.has("db") && (err == nil && info.IsDir() || strings.HasSuffix(arg, ".db") || !place.IsDirectory(arg)):
		return "; name the registry with --db"
	case s.has("output"):
		return "; name the file to write with -o"
	case most > 0:
		return "; put quotes round an argument that has spaces"
	}
	return ""
}

func (s *session) has(flag string) bool { return findFlag(s.Command, flag) != nil }

// aboutID tells where ids come from, if err is the refusal of an argument that is none.
func aboutID(err error, arg string) error {
	if errors.Is(err, registry.ErrInvalid) && !registry.IsID(arg) {
		return fmt.Errorf("%w. %s", err, sourceOfIDs)
	}
	return err
}

const sourceOfIDs = "`conreg find` gives the id of a name, and `conreg lookup` that of a structure."
