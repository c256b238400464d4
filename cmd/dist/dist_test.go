package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"
)

// .ci/install builds a real archive and runs what is in it.

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func treeOf(names ...string) fstest.MapFS {
	tree := fstest.MapFS{}
	for _, name := range names {
		tree[name] = &fstest.MapFile{Data: []byte("text of " + name)}
	}
	return tree
}

func onDisk(t *testing.T, tree fs.FS) string {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, tree))
	return dir
}

func namesOf(files []file) (names []string) {
	for _, f := range files {
		names = append(names, f.name)
	}
	slices.Sort(names)
	return names
}

func TestChooseTargets(t *testing.T) {
	for list, want := range map[string]string{
		"":                                   fmt.Sprint(allTargets),
		"windows, linux/arm64 windows/amd64": "[linux/arm64 windows/amd64 windows/arm64]",
	} {
		if got, err := chooseTargets(list); err != nil || fmt.Sprint(got) != want {
			t.Errorf("%q: %v, %v", list, got, err)
		}
	}
	if got, err := chooseTargets("linux macos"); err == nil {
		t.Errorf("an unknown target gave %v", got)
	}
}

func TestGoLicenses(t *testing.T) {
	root := onDisk(t, treeOf("LICENSE.txt", "NOTICE", "README.md", "THIRD_PARTY_LICENSES/Sun", "notice.go", "a/LICENSE", "a/b/b.go", "a/c/c.go", "unlinked/LICENSE"))
	found, err := goLicenses([]linkedPackage{{"m", root, filepath.Join(root, "a", "b")}, {"m", root, filepath.Join(root, "a", "c")}})
	want := []string{"licenses/m/LICENSE.txt", "licenses/m/NOTICE", "licenses/m/THIRD_PARTY_LICENSES/Sun", "licenses/m/a/LICENSE"}
	if err != nil || !slices.Equal(namesOf(found), want) {
		t.Errorf("%v, %v", namesOf(found), err)
	}
}

func TestModuleWithoutLicenseFails(t *testing.T) {
	for _, tree := range []fstest.MapFS{treeOf("NOTICE", "license.go", "a/LICENSE"), {"LICENSE": {}, "a/a.go": {}}} {
		root := onDisk(t, tree)
		if _, err := goLicenses([]linkedPackage{{"m", root, filepath.Join(root, "a")}}); err == nil || !strings.Contains(err.Error(), "m has no licence") {
			t.Errorf("%v: %v", tree, err)
		}
	}
}

func TestPageNeedsEveryExtra(t *testing.T) {
	extras := []string{"web/npm/openchemlib.js", "web/npm/3Dmol-min.js", "web/npm/LICENSE-a-1.0.txt", "web/npm/LICENSE-b-2.0.txt"}
	page := treeOf(extras...)
	page["package-lock.json"] = &fstest.MapFile{Data: []byte(`{"packages": {"": {}, "node_modules/a": {"version": "1.0"}, "node_modules/a/node_modules/b": {"version": "2.0"}}}`)}
	found, err := pageLicenses(page)
	if err != nil || !slices.Equal(namesOf(found), []string{"licenses/npm/LICENSE-a-1.0.txt", "licenses/npm/LICENSE-b-2.0.txt"}) {
		t.Errorf("%v, %v", namesOf(found), err)
	}
	for _, name := range extras {
		kept := page[name]
		delete(page, name)
		if _, err := pageLicenses(page); err == nil || !strings.Contains(err.Error(), filepath.Base(name)) {
			t.Errorf("without %s: %v", name, err)
		}
		page[name] = kept
	}
}

func TestArchivesReadBack(t *testing.T) {
	long := strings.Repeat("folder/", 40) + "LICENSE"
	files := []file{{"c/conreg", []byte("binary"), true}, {long, []byte("text"), false}}
	date := time.Date(2001, 2, 3, 4, 5, 6, 0, time.UTC)
	want := []string{"c/conreg -rwxr-xr-x 981173106 binary", long + " -rw-r--r-- 981173106 text"}
	describe := func(name string, info fs.FileInfo, content io.Reader) string {
		data, err := io.ReadAll(content)
		must(t, err)
		return fmt.Sprintf("%s %v %d %s", name, info.Mode(), info.ModTime().Unix(), data)
	}

	var packed bytes.Buffer
	var fromTar, fromZip []string
	must(t, writeTarGz(&packed, files, date))
	plain, err := gzip.NewReader(&packed)
	must(t, err)
	tarred := tar.NewReader(plain)
	for header, err := tarred.Next(); err != io.EOF; header, err = tarred.Next() {
		must(t, err)
		fromTar = append(fromTar, describe(header.Name, header.FileInfo(), tarred))
	}

	packed.Reset()
	must(t, writeZip(&packed, files, date))
	zipped, err := zip.NewReader(bytes.NewReader(packed.Bytes()), int64(packed.Len()))
	must(t, err)
	for _, f := range zipped.File {
		content, err := f.Open()
		must(t, err)
		fromZip = append(fromZip, describe(f.Name, f.FileInfo(), content))
	}
	if !slices.Equal(fromTar, want) || !slices.Equal(fromZip, want) {
		t.Errorf("tar: %q\nzip: %q", fromTar, fromZip)
	}
}

func TestClearReleaseKeepsOtherFiles(t *testing.T) {
	dir := onDisk(t, treeOf(sumsFile, "conreg-v1-linux-amd64.tar.gz", "conreg-v1-windows-arm64.zip", "conreg-v1-linux-amd64/conreg", "conreg-data.zip"))
	must(t, clearRelease(dir))
	left, err := fs.Glob(os.DirFS(dir), "*")
	if err != nil || !slices.Equal(left, []string{"conreg-data.zip", "conreg-v1-linux-amd64"}) {
		t.Errorf("%v, %v", left, err)
	}
}
