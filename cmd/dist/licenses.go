package main

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
)

//go:embed CREDITS.txt
var credits []byte

// linkedPackage is a package in dir, of the module (or Go itself) that lies at root.
type linkedPackage struct{ owner, root, dir string }

var (
	licenseName = regexp.MustCompile(`^(?i:(UN)?LICEN[CS]E|COPYING)`)
	// noticeName matches the files, and folders of files, that travel with a licence.
	noticeName = regexp.MustCompile(`(?i)licen[cs]e|^(COPYING|COPYRIGHT|NOTICE|PATENTS|AUTHORS)`)
)

// goLicenses gathers the legal files in each package's directory and in those above
// it, up to its module's root, where there must be a licence.
func goLicenses(linked []linkedPackage) (all []file, err error) {
	seen := map[string]bool{}
	for _, p := range linked {
		below, err := filepath.Rel(p.root, p.dir)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", p.owner, err)
		}
		for dir := filepath.ToSlash(below); !seen[path.Join(p.owner, dir)]; dir = path.Dir(dir) {
			seen[path.Join(p.owner, dir)] = true
			found, err := legalFiles(os.DirFS(p.root), dir)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", p.owner, err)
			}
			if dir == "." && !slices.ContainsFunc(found, isLicense) {
				return nil, fmt.Errorf("%s has no licence in %s, so it cannot be bundled", p.owner, p.root)
			}
			all = append(all, inFolder("licenses/"+p.owner, found)...)
		}
	}
	return all, nil
}

func isLicense(f file) bool {
	return licenseName.MatchString(f.name) && len(bytes.TrimSpace(f.data)) > 0
}

func legalFiles(module fs.FS, dir string) (found []file, err error) {
	err = fs.WalkDir(module, dir, func(name string, e fs.DirEntry, err error) error {
		switch wanted := path.Dir(name) != dir || noticeName.MatchString(path.Base(name)); {
		case err != nil || name == dir:
			return err
		case e.IsDir() && !wanted:
			return fs.SkipDir
		case e.IsDir() || !wanted || path.Ext(name) == ".go":
			return nil
		}
		data, err := fs.ReadFile(module, name)
		found = append(found, file{name: name, data: data})
		return err
	})
	return found, err
}

// pageLicenses returns the licences of the page's npm packages. `make build` does
// without the packages, but a release must hold those that the lock file names.
func pageLicenses(page fs.FS) ([]file, error) {
	var lock struct {
		Packages map[string]struct{ Version string }
	}
	text, err := fs.ReadFile(page, "package-lock.json")
	if err == nil {
		err = json.Unmarshal(text, &lock)
	}
	if err != nil {
		return nil, fmt.Errorf("the page's package-lock.json: %w", err)
	}
	// The names are those that copy-extras.js gives.
	scripts, names := []string{"openchemlib.js", "3Dmol-min.js"}, []string{}
	for folder, p := range lock.Packages {
		if folder != "" {
			names = append(names, fmt.Sprintf("LICENSE-%s-%s.txt", path.Base(folder), p.Version))
		}
	}
	slices.Sort(names)
	extras, _ := fs.Sub(page, "web/npm") // it fails only for a malformed name
	found, err := readFiles(extras, slices.Concat(scripts, slices.Compact(names))...)
	if err != nil {
		return nil, fmt.Errorf("the page's sketcher and 3D viewer are missing or out of date (%w); install Node and npm, and run `make clean dist`", err)
	}
	return inFolder("licenses/npm", found[len(scripts):]), nil
}
