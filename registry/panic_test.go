package registry_test

import (
	"iter"
	"strings"
	"testing"

	"github.com/conreg/conreg/internal/testkit"
	"github.com/conreg/conreg/registry"
)

type panickingReader struct{}

func (panickingReader) Read([]byte) (int, error) { panic("a bug in a reader") }

// faultsOf returns the error of each row.
func faultsOf[Row any](rows iter.Seq2[Row, error], fault func(Row) string) (faults []string) {
	for row, err := range rows {
		faults = append(faults, fault(testkit.Must(row, err)))
	}
	return faults
}

func TestReadersPanicIsAFaultOfItsFile(t *testing.T) {
	ctx := t.Context()
	r := testkit.Must(registry.Open(ctx, t.TempDir(), registry.Options{}))
	defer r.Close()
	inputs := []registry.Input{{Name: "list.smi", Reader: panickingReader{}}, {SMILES: "CCO"}}
	for operation, faults := range map[string][]string{
		"identify": faultsOf(registry.Identify(ctx, registry.IdentifyRequest{Inputs: inputs}),
			func(row registry.Identified) string { return row.Error }),
		"register": faultsOf(r.Register(ctx, registry.RegisterRequest{Inputs: inputs}),
			func(row registry.Verdict) string { return row.Error }),
		"stereoisomers": faultsOf(r.Stereoisomers(ctx, registry.StereoisomersRequest{Inputs: inputs}),
			func(row registry.Stereoisomer) string { return row.Error }),
	} {
		const want = "list.smi: internal error: a bug in a reader"
		if len(faults) != 2 || !strings.Contains(faults[0], want) || faults[1] != "" {
			t.Errorf("%s: %q", operation, faults)
		}
	}
}
