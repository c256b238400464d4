package registry_test

import (
	"errors"
	"go/build"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// layers has the packages of registry/internal. Each may import only those of
// earlier lines, and none may import registry. A subpackage counts as its parent.
var layers = [][]string{
	{"fault", "pipeline", "round"},
	{"ids", "stream"},
	{"intake", "store"},
	{"naming", "catalog", "follow", "backup", "fill"},
	{"indexes", "refile"},
	{"shape", "predict", "coupling", "verify"},
	{"search", "nmr", "depict"},
	{"generate", "export"},
}

func layerOf(name string) int {
	return slices.IndexFunc(layers, func(layer []string) bool { return slices.Contains(layer, name) })
}

func TestInternalImportsRunOneWay(t *testing.T) {
	const face = "github.com/conreg/conreg/registry"
	top := func(path string) string { return strings.Split(filepath.ToSlash(path), "/")[1] } // of internal/NAME/...
	err := filepath.WalkDir("internal", func(dir string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() || dir == "internal" {
			return err
		}
		pkg, err := build.ImportDir(dir, 0)
		if _, empty := errors.AsType[*build.NoGoError](err); empty {
			return nil
		} else if err != nil {
			return err
		}
		if layerOf(top(dir)) < 0 {
			t.Errorf("%s has no place among the layers", dir)
			return nil
		}
		for _, path := range pkg.Imports {
			within, internal := strings.CutPrefix(path, face+"/")
			if path == face || internal && top(within) != top(dir) && layerOf(top(within)) >= layerOf(top(dir)) {
				t.Errorf("%s imports %s, which does not come before it", dir, path)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
