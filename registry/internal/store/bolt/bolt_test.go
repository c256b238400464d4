package bolt

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"go.etcd.io/bbolt"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
	"github.com/conreg/conreg/registry/internal/store/storetest"
)

func mustOpen(t *testing.T, path string, opts Options) *Store {
	t.Helper()
	s, err := Open(path, opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

// filled returns the path of a closed store of some hundred compounds.
func filled(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "store")
	s := mustOpen(t, path, Options{Create: true})
	var batch []*store.Filing
	for i := range uint64(400) {
		batch = append(batch, storetest.Filing(i, 1, i%2, i))
	}
	if err := errors.Join(s.File(t.Context(), batch), s.Close()); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestConformance(t *testing.T) {
	storetest.Run(t, func(t *testing.T) store.Store {
		return mustOpen(t, filepath.Join(t.TempDir(), "store"), Options{Create: true})
	})
}

func TestReadersShareTheLock(t *testing.T) {
	path := filled(t)
	mustOpen(t, path, Options{ReadOnly: true})
	reader := mustOpen(t, path, Options{ReadOnly: true})
	if _, err := Open(path, Options{}); !errors.Is(err, store.ErrLocked) {
		t.Errorf("a writer beside readers: %v", err)
	}
	if err := reader.SetBlob(t.Context(), "x", nil); !errors.Is(err, store.ErrReadOnly) {
		t.Errorf("a write by a reader: %v", err)
	}
}

func TestNewerFormatIsRefused(t *testing.T) {
	path := filled(t)
	s := mustOpen(t, path, Options{})
	err := s.db.Update(func(tx *bbolt.Tx) error { return tx.Bucket(metaBucket).Put(formatKey, []byte("3")) })
	if err := errors.Join(err, s.Close()); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(path, Options{Create: true}); !errors.Is(err, store.ErrNewer) {
		t.Errorf("got %v", err)
	}
}

// faults returns all that opening and checking a store with that content reports.
func faults(t *testing.T, content []byte, opts Options) (all error) {
	path := filepath.Join(t.TempDir(), "store")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	s, err := Open(path, opts)
	if err != nil {
		return err
	}
	err = s.Check(t.Context(), func(fault error) { all = errors.Join(all, fault) })
	return errors.Join(all, err, s.Close())
}

func TestDamageIsReported(t *testing.T) {
	whole, err := os.ReadFile(filled(t))
	if err != nil {
		t.Fatal(err)
	}
	for name, content := range map[string][]byte{
		"empty":     nil,
		"text":      bytes.Repeat([]byte("not a store\n"), 2000),
		"cut short": whole[:8*os.Getpagesize()],
		"one byte":  bytes.ReplaceAll(whole, []byte("text 123"), []byte("text 124")),
	} {
		for _, opts := range []Options{{Create: true}, {ReadOnly: true}} {
			if err := faults(t, content, opts); !errors.Is(err, store.ErrDamaged) {
				t.Errorf("%s, %+v: %v", name, opts, err)
			}
		}
	}
}

func TestSystemErrorIsNotDamage(t *testing.T) {
	if _, err := Open(filepath.Dir(filled(t)), Options{}); err == nil || errors.Is(err, store.ErrDamaged) {
		t.Errorf("opening a directory: %v", err)
	}
}

func TestOverwrittenPagesDoNotPanic(t *testing.T) {
	whole, err := os.ReadFile(filled(t))
	if err != nil {
		t.Fatal(err)
	}
	size, noticed := os.Getpagesize(), 0
	for page := 2; page < min(40, len(whole)/size); page++ {
		content := bytes.Clone(whole)
		_, _ = rand.NewChaCha8([32]byte{byte(page)}).Read(content[page*size+16*(page%2) : (page+1)*size])
		if errors.Is(faults(t, content, Options{ReadOnly: true}), store.ErrDamaged) {
			noticed++
		}
	}
	if noticed == 0 {
		t.Error("no damage was noticed")
	}
}

func TestLogPageBytes(t *testing.T) {
	p := page{first: 5, stamp: 0xabcd, refs: []stored.Ref{{Compound: 3}, {Kind: stored.SubmissionKind, Compound: 3, Number: 300}}}
	key, value := p.encode()
	if got, want := hex.EncodeToString(key)+" "+hex.EncodeToString(value[checksumSize:]), "0000000000000006 000000000000abcd0003000203ac02"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
