package registry

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/dump"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/fill"
	"github.com/conreg/conreg/registry/internal/store"
)

// dumpOf returns the dump of a registry with one compound, one blob and so many annotations.
func dumpOf(t *testing.T, annotations int, reason string) []byte {
	r, err := Open(t.Context(), t.TempDir(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	for _, err = range r.Register(t.Context(), RegisterRequest{Inputs: []Input{{SMILES: "CCO"}}}) {
		continue
	}
	events := make([]stored.Record, annotations)
	for i := range events {
		events[i] = stored.Record{Ref: stored.Ref{Kind: stored.AnnotationKind, Compound: 1}, Body: (&stored.Event{Reason: reason}).Append(nil)}
	}
	var text bytes.Buffer
	err = errors.Join(err, r.store.Append(t.Context(), events), r.store.SetBlob(t.Context(), "model", []byte(reason)))
	if _, dumpErr := r.Dump(t.Context(), &text); err != nil || dumpErr != nil {
		t.Fatal(err, dumpErr)
	}
	return text.Bytes()
}

func TestInterruptedLoadIsCompletedOnlyByTheSameContent(t *testing.T) {
	ctx, dir, whole := t.Context(), t.TempDir(), dumpOf(t, fill.MaxBatch+10, "one")
	load := func(text []byte) error {
		_, err := Load(ctx, dir, Input{Name: "dump", Reader: bytes.NewReader(text)}, Options{})
		return err
	}
	if err := load(whole[:len(whole)-100]); err == nil || !strings.Contains(err.Error(), "cut short") {
		t.Fatalf("a cut dump: %v", err)
	}
	var empty bytes.Buffer
	_ = dump.NewWriter(&empty).Close()
	for _, other := range [][]byte{dumpOf(t, 5, "two"), empty.Bytes()} {
		if err := load(other); !errors.Is(err, fill.ErrOtherCopy) {
			t.Fatalf("another dump: %v", err)
		}
	}
	if _, err := Open(ctx, dir, Options{}); !errors.Is(err, store.ErrUnfinished) {
		t.Fatalf("opening: %v", err)
	}
	if err := load(whole); err != nil {
		t.Fatal(err)
	}
	r, err := Open(ctx, dir, Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	var again bytes.Buffer
	if _, err := r.Dump(ctx, &again); err != nil || !bytes.Equal(again.Bytes(), whole) {
		t.Errorf("%d bytes and %v, want %d", again.Len(), err, len(whole))
	}
}

func ExampleRedact() {
	for _, place := range []string{
		"lab.db",
		"postgres://db:5432/lab?sslmode=require",
		"postgres://ann:se/c?r@et@db:5432/lab",
		"postgres://ann@db/lab?password=se&cret",
		"postgres://db:5432/lab?password=se@cret",
		"host=db password=secret",
	} {
		fmt.Println(Redact(place))
	}
	// Output:
	// lab.db
	// postgres://db:5432/lab?sslmode=require
	// postgres://ann@db:5432/lab
	// postgres://ann@db/lab?password=…
	// postgres://…
	// host=db password=…
}
