package command

import (
	"runtime/debug"
	"strings"
	"testing"
)

func TestRecordedVersion(t *testing.T) {
	clone := func(modified string) []debug.BuildSetting {
		return []debug.BuildSetting{{Key: "vcs.revision", Value: "0123456789abcdef0123456789abcdef01234567"}, {Key: "vcs.modified", Value: modified}}
	}
	for _, c := range []struct {
		module   string
		settings []debug.BuildSetting
		want     string
	}{
		{"v0.0.0-20260102030405-0123456789ab", clone("false"), "devel (commit 0123456789ab)"},
		{"v1.2.0", clone("false"), "v1.2.0 (commit 0123456789ab)"},
		{"v1.2.0+dirty", clone("true"), "v1.2.0 (commit 0123456789ab, modified)"},
		{"v1.2.1-0.20260102030405-0123456789ab+dirty", clone("true"), "devel (commit 0123456789ab, modified)"},
		// go install MODULE@VERSION
		{"v0.0.0-20260102030405-0123456789ab", nil, "devel (commit 0123456789ab)"},
		{"v1.2.0-rc.1.0.20260102030405-0123456789ab", nil, "devel (commit 0123456789ab)"},
		{"v1.2.0-rc.1", nil, "v1.2.0-rc.1"},
	} {
		if got := recordedSource(&debug.BuildInfo{Main: debug.Module{Version: c.module}, Settings: c.settings}).String(); got != c.want {
			t.Errorf("%s: %q, want %q", c.module, got, c.want)
		}
	}
	if got := recordedSource(&debug.BuildInfo{Main: debug.Module{Version: "(devel)"}}).String(); !strings.HasPrefix(got, "devel (no commit recorded") {
		t.Errorf("with nothing recorded: %q", got)
	}
}
