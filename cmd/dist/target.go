package main

import (
	"fmt"
	"slices"
	"strings"
)

// target is a GOOS and a GOARCH.
type target struct{ os, arch string }

func (t target) String() string { return t.os + "/" + t.arch }

var allTargets = []target{
	{"darwin", "amd64"}, {"darwin", "arm64"},
	{"linux", "amd64"}, {"linux", "arm64"},
	{"windows", "amd64"}, {"windows", "arm64"},
}

// chooseTargets reads a list such as "linux/amd64 windows". An empty one means all.
func chooseTargets(list string) ([]target, error) {
	names := strings.Fields(strings.ReplaceAll(list, ",", " "))
	for _, name := range names {
		if !slices.ContainsFunc(allTargets, func(t target) bool { return name == t.os || name == t.String() }) {
			return nil, fmt.Errorf("there is no target %q; choose among %v", name, allTargets)
		}
	}
	return slices.DeleteFunc(slices.Clone(allTargets), func(t target) bool {
		return len(names) > 0 && !slices.Contains(names, t.os) && !slices.Contains(names, t.String())
	}), nil
}
