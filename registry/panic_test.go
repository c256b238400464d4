package registry_test

import (
	"iter"
	"testing"

	"github.com/conreg/conreg/internal/task"
	"github.com/conreg/conreg/internal/testkit"
	"github.com/conreg/conreg/registry"
)

type panickingReader struct{}

func (panickingReader) Read([]byte) (int, error) { panic("a bug in a reader") }

func panicOf[Row any](rows iter.Seq2[Row, error]) *task.Panic {
	return task.Catch(func() { rows(func(Row, error) bool { return true }) })
}

func TestReadersPanicReachesTheCaller(t *testing.T) {
	ctx := t.Context()
	r := testkit.Must(registry.Open(ctx, t.TempDir(), registry.Options{}))
	defer r.Close()
	inputs := []registry.Input{{Name: "list.smi", Reader: panickingReader{}}}
	for operation, p := range map[string]*task.Panic{
		"identify":      panicOf(registry.Identify(ctx, registry.IdentifyRequest{Inputs: inputs})),
		"register":      panicOf(r.Register(ctx, registry.RegisterRequest{Inputs: inputs})),
		"lookup":        panicOf(r.Lookup(ctx, registry.LookupRequest{Inputs: inputs})),
		"stereoisomers": panicOf(r.Stereoisomers(ctx, registry.StereoisomersRequest{Inputs: inputs})),
	} {
		if p == nil || p.Value != "a bug in a reader" {
			t.Errorf("%s raised %v", operation, p)
		}
	}
}
