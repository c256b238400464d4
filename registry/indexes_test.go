package registry

import (
	"fmt"
	"io"
	"path/filepath"
	"testing"
	"time"

	"github.com/conreg/conreg/index/screen"
	"github.com/conreg/conreg/registry/internal/indexes"
)

func TestIndexFollowsALoadThatHasNotEnded(t *testing.T) {
	r := openChecked(t)
	source, feed := io.Pipe()
	go func() {
		defer feed.Close()
		for i := range indexLag {
			fmt.Fprintf(feed, "[%dCH3][%dOH]\n", 12+i/200, 16+i%200)
		}
		// Text is read in blocks, so this pushes the last lines through.
		fmt.Fprintf(feed, "#%*s\n", 1<<17, "")
		for deadline := time.Now().Add(time.Minute); !indexed(r, indexLag); time.Sleep(10 * time.Millisecond) {
			if time.Now().After(deadline) {
				t.Error("the index waits for the end of the load")
				return
			}
		}
		fmt.Fprintln(feed, "CCO")
	}()
	allRows(t, r.Register(t.Context(), RegisterRequest{Inputs: []Input{{Name: "load.smi", Reader: source}}}))
	count := allRows(t, r.CountHits(t.Context(), CountHitsRequest{Queries: SMILES("CO")[0]}))[0]
	if count.Hits == nil || *count.Hits != indexLag+1 {
		t.Errorf("%+v, want %d hits", count, indexLag+1)
	}
}

// indexed looks at the substructure index from outside, so as not to make it catch up.
func indexed(r *Registry, compounds uint64) bool {
	ix, err := screen.Open(filepath.Join(r.indexRoot(), fmt.Sprintf("%s-%d", indexes.Substructure.Name, indexes.Substructure.Version)))
	if err != nil {
		return false
	}
	defer ix.Close()
	count, err := ix.Count()
	return err == nil && count >= compounds
}
