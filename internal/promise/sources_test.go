package promise

import (
	"io/fs"
	"os"
	"path"
	"strings"
	"testing"
)

const (
	root   = "../.."
	module = "github.com/conreg/conreg/"
)

// sources returns the library's Go files, without tests, by their paths from the root.
// Reading the folders also tells `go test` when its cached result is stale.
func sources(t *testing.T) (files []string) {
	for _, layer := range []string{"engine", "codec", "index", "registry", "fixtures"} {
		err := fs.WalkDir(os.DirFS(root), layer, func(name string, _ fs.DirEntry, err error) error {
			if path.Ext(name) == ".go" && !strings.HasSuffix(name, "_test.go") {
				files = append(files, name)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return files
}

func importable(file string) bool { return !strings.Contains(file, "/internal/") }
