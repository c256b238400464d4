//go:build unix

package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestOverwriteFollowsLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	err := errors.Join(
		os.MkdirAll("deep/er", 0o777),
		os.Symlink("deep/er", "short"),
		os.Symlink("../new", "deep/er/dangling"),
		os.Symlink("short/dangling", "chain"),
		os.Symlink("loop", "loop"),
	)
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{"short/dangling", "chain", "short/../new"} {
		file, err := Overwrite(path, 0o666)
		if err != nil {
			t.Fatal(err)
		}
		_, err = file.Write([]byte(path))
		err = errors.Join(err, file.Commit())
		if text, _ := os.ReadFile(filepath.Join("deep", "new")); err != nil || string(text) != path {
			t.Errorf("%s: the file behind it holds %q, %v", path, text, err)
		}
	}
	for _, link := range []string{"deep/er/dangling", "chain"} {
		if _, err := os.Readlink(link); err != nil {
			t.Error(err)
		}
	}
	if _, err := Overwrite("loop", 0o666); err == nil {
		t.Error("a loop of links was written")
	}
}
