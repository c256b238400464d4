// Command dist builds conreg's release archives and their checksums. `make dist`
// runs it at the root of the source tree, with the flags of `make build`:
//
//	dist [options] -- [flags of go build]
//
// The same source, flags and Go release give the same bytes.
package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

const sumsFile = "SHA256SUMS"

// release is one run: what to build, and what its archives share.
type release struct {
	out, version string
	date         time.Time
	targets      []target
	builder      builder
}

func main() {
	out := flag.String("out", "dist", "write into `DIRECTORY`, in place of an earlier release")
	version := flag.String("version", "devel", "the `NAME` of this release in the archives' names")
	seconds := flag.Int64("time", 0, "date every file at Unix time `SECONDS` (default 1980)")
	names := flag.String("targets", "", "build only the `OS/ARCH` or OS in this list (default all)")
	flag.Parse()
	// A zip file can hold no earlier date.
	r := release{out: *out, version: *version, date: time.Unix(max(*seconds, 315532800), 0).UTC(), builder: builder{flags: flag.Args()}}
	var err error
	if r.targets, err = chooseTargets(*names); err == nil {
		err = r.write()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "dist:", err)
		os.Exit(1)
	}
}

func (r *release) write() error {
	shared, err := r.sharedFiles()
	if err != nil {
		return err
	}
	if err := clearRelease(r.out); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, t := range r.targets {
		name, archive, err := r.archive(t, shared)
		if err != nil {
			return fmt.Errorf("%s: %w", t, err)
		}
		if err := os.WriteFile(filepath.Join(r.out, name), archive, 0o666); err != nil {
			return err
		}
		fmt.Println(filepath.Join(r.out, name))
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	// Written last, so that only a whole release has one.
	return os.WriteFile(filepath.Join(r.out, sumsFile), sums.Bytes(), 0o666)
}

// sharedFiles returns what every archive holds.
func (r *release) sharedFiles() ([]file, error) {
	tree := os.DirFS(".")
	manual, err := readFiles(tree, "README.md", "docs/*.md", "docs/*.png", "fixtures/demo/*.smi", "fixtures/demo/*.sdf", "fixtures/demo/*.csv")
	if err != nil {
		return nil, fmt.Errorf("%w; run `make dist` at the root of the source tree", err)
	}
	npm, err := pageLicenses(os.DirFS("cmd/conreg/internal/page"))
	if err != nil {
		return nil, err
	}
	scripts, err := r.builder.completions()
	return slices.Concat(manual, npm, scripts, []file{{name: "licenses/CREDITS.txt", data: credits}}), err
}

func (r *release) archive(t target, shared []file) (name string, archive []byte, err error) {
	linked, err := r.builder.linked(t)
	if err != nil {
		return "", nil, err
	}
	licenses, err := goLicenses(linked)
	if err != nil {
		return "", nil, err
	}
	binary, err := r.builder.binary(t)
	if err != nil {
		return "", nil, err
	}
	folder := strings.Join([]string{"conreg", r.version, t.os, t.arch}, "-")
	files := inFolder(folder, slices.Concat([]file{binary}, shared, licenses))
	slices.SortFunc(files, func(a, b file) int { return strings.Compare(a.name, b.name) })
	pack, extension := writeTarGz, ".tar.gz"
	if t.os == "windows" {
		pack, extension = writeZip, ".zip"
	}
	var packed bytes.Buffer
	err = pack(&packed, files, r.date)
	return folder + extension, packed.Bytes(), err
}

// clearRelease makes dir, and removes an earlier release from it but nothing else.
func clearRelease(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		isArchive := func(t target) bool {
			stem := strings.TrimSuffix(strings.TrimSuffix(e.Name(), ".tar.gz"), ".zip")
			return stem != e.Name() && strings.HasPrefix(stem, "conreg-") && strings.HasSuffix(stem, "-"+t.os+"-"+t.arch)
		}
		if e.Name() == sumsFile || slices.ContainsFunc(allTargets, isArchive) {
			err = errors.Join(err, os.Remove(filepath.Join(dir, e.Name())))
		}
	}
	return err
}
