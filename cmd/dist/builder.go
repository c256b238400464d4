package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
)

const mainPackage = "./cmd/conreg"

// builder runs the go command on conreg's main package.
type builder struct{ flags []string }

func (b builder) run(t target, verb string, args ...string) ([]byte, error) {
	cmd := exec.Command("go", slices.Concat([]string{verb}, b.flags, args)...)
	// A release must run on any processor, whatever this machine's settings say.
	cmd.Env = append(os.Environ(), "GOOS="+t.os, "GOARCH="+t.arch, "CGO_ENABLED=0", "GOAMD64=v1", "GOARM64=v8.0", "GOWORK=off")
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("go %s: %w", verb, err)
	}
	return out, nil
}

// withBinary builds conreg and lends its path to use.
func (b builder) withBinary(t target, use func(path string) error) error {
	dir, err := os.MkdirTemp("", "conreg-dist-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "conreg")
	if t.os == "windows" {
		path += ".exe"
	}
	if _, err := b.run(t, "build", "-o", path, mainPackage); err != nil {
		return err
	}
	return use(path)
}

func (b builder) binary(t target) (f file, err error) {
	err = b.withBinary(t, func(path string) (err error) {
		f = file{name: filepath.Base(path), executable: true}
		f.data, err = os.ReadFile(path)
		return err
	})
	return f, err
}

// completions returns the scripts, under the names by which their shells look for them.
func (b builder) completions() (scripts []file, err error) {
	names := map[string]string{"bash": "conreg.bash", "zsh": "_conreg", "fish": "conreg.fish", "powershell": "conreg.ps1"}
	err = b.withBinary(target{runtime.GOOS, runtime.GOARCH}, func(path string) error {
		for shell, name := range names {
			script, err := exec.Command(path, "completion", shell).Output()
			if err != nil {
				return fmt.Errorf("conreg completion %s: %w", shell, err)
			}
			scripts = append(scripts, file{name: "completions/" + name, data: script})
		}
		return nil
	})
	return scripts, err
}

// linked lists the packages of others that go into a target's binary.
func (b builder) linked(t target) (all []linkedPackage, err error) {
	goroot, err := builder{}.run(t, "env", "GOROOT")
	if err != nil {
		return nil, err
	}
	out, err := b.run(t, "list", "-deps", "-json=Dir,Standard,Module", mainPackage)
	for listing := json.NewDecoder(bytes.NewReader(out)); err == nil && listing.More(); {
		var p struct {
			Dir      string
			Standard bool
			Module   struct {
				Path, Version, Dir string
				Main               bool
			}
		}
		switch err = listing.Decode(&p); {
		case p.Standard:
			all = append(all, linkedPackage{"go", string(bytes.TrimSpace(goroot)), p.Dir})
		case !p.Module.Main:
			all = append(all, linkedPackage{"modules/" + p.Module.Path + "@" + p.Module.Version, p.Module.Dir, p.Dir})
		}
	}
	return all, err
}
