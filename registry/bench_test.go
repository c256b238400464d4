package registry_test

import (
	"testing"

	"github.com/conreg/conreg/internal/testkit"
	"github.com/conreg/conreg/registry"
)

func BenchmarkIdentify(b *testing.B) {
	path := testkit.Shared(b, "data/compounds.smi.gz")
	b.ReportAllocs()
	for b.Loop() {
		for _, err := range registry.Identify(b.Context(), registry.IdentifyRequest{Inputs: registry.Files(path)}) {
			if err != nil {
				b.Fatal(err)
			}
		}
	}
}

func BenchmarkRegister(b *testing.B) {
	path := testkit.Shared(b, "data/compounds.smi.gz")
	b.ReportAllocs()
	for b.Loop() {
		r, err := registry.Open(b.Context(), b.TempDir(), registry.Options{})
		if err != nil {
			b.Fatal(err)
		}
		for _, err := range r.Register(b.Context(), registry.RegisterRequest{Inputs: registry.Files(path)}) {
			if err != nil {
				b.Fatal(err)
			}
		}
		if err := r.Close(); err != nil {
			b.Fatal(err)
		}
	}
}
