package command

import (
	"cmp"
	"regexp"
	"runtime/debug"
	"strings"
)

// The Makefile sets these at link time, since Go records no commit in a linked
// worktree or under -buildvcs=false.
var stampedTag, stampedCommit, stampedModified string

// source says what a binary was built from. Any part may be unknown.
type source struct {
	tag, commit string
	modified    bool
}

func version() string {
	if stampedCommit != "" {
		return source{stampedTag, stampedCommit, stampedModified != ""}.String()
	}
	info, _ := debug.ReadBuildInfo()
	return recordedSource(cmp.Or(info, new(debug.BuildInfo))).String()
}

// recordedSource reads what `go build` and `go install` record by themselves.
func recordedSource(info *debug.BuildInfo) (s source) {
	if module := strings.TrimSuffix(info.Main.Version, "+dirty"); strings.HasPrefix(module, "v") {
		// Go names a commit that has no tag by its time and hash.
		if pseudo := regexp.MustCompile(`[-.]\d{14}-(\w{12})$`).FindStringSubmatch(module); pseudo != nil {
			s.commit = pseudo[1]
		} else {
			s.tag = module
		}
	}
	for _, setting := range info.Settings {
		switch setting.Key {
		case "vcs.revision":
			s.commit = setting.Value
		case "vcs.modified":
			s.modified = setting.Value == "true"
		}
	}
	return s
}

func (s source) String() string {
	switch {
	case s.commit == "" && s.tag == "":
		return "devel (no commit recorded; in a git clone, use `make build` or `go install -buildvcs=true`)"
	case s.commit == "":
		return s.tag
	}
	text := cmp.Or(s.tag, "devel") + " (commit " + s.commit[:min(12, len(s.commit))]
	if s.modified {
		text += ", modified"
	}
	return text + ")"
}
