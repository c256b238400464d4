package command

import (
	"path/filepath"
	"strings"
)

// expandWildcards does for file names what Windows' shells leave to each program.
// A SMILES string, or a pattern that matches nothing, stays as it is.
func expandWildcards(args []string) (expanded []string) {
	for _, arg := range args {
		var names []string
		if strings.ContainsAny(arg, "*?") && !couldBeSMILES(arg) {
			names, _ = filepath.Glob(strings.ReplaceAll(arg, "[", "[[]")) // there, a bracket is only a bracket
		}
		if len(names) == 0 {
			names = []string{arg}
		}
		expanded = append(expanded, names...)
	}
	return expanded
}
