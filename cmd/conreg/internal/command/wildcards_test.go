package command

import (
	"os"
	"slices"
	"testing"
)

func TestExpandWildcards(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"a.sdf", "b[1].sdf", "b1.sdf", "CC"} {
		if err := os.WriteFile(name, nil, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	got := expandWildcards([]string{"*.sdf", "b[1]*.sdf", "*.smi", "C*", "-"})
	if want := []string{"a.sdf", "b1.sdf", "b[1].sdf", "b[1].sdf", "*.smi", "C*", "-"}; !slices.Equal(got, want) {
		t.Errorf("%q, want %q", got, want)
	}
}
