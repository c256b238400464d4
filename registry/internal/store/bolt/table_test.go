package bolt

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/conreg/conreg/registry/internal/store"
)

// withTable commits what change does to a table of a store.
func withTable(t *testing.T, s *Store, name []byte, change func(*table)) error {
	return s.update(t.Context(), func(x *txn) error {
		var rows table
		rows.open(x, name, 0)
		change(&rows)
		return errors.Join(rows.err, rows.flush(x, new(arena).room))
	})
}

func TestTableAgreesWithAMap(t *testing.T) {
	s := mustOpen(t, filepath.Join(t.TempDir(), "store"), Options{Create: true})
	random, model := rand.New(rand.NewPCG(1, 1)), map[pair]uint64{}
	// Few first numbers make runs that cross blocks, and the extremes are among them.
	firsts := []uint64{0, 1, 7, math.MaxUint64}
	var keys []pair
	for _, size := range []int{1, 39, 1, 500, 3, 2000, 0} {
		err := withTable(t, s, keyBucket, func(rows *table) {
			for range size {
				key := pair{random.Uint64(), math.MaxUint64 - random.Uint64N(1000)}
				if random.IntN(3) == 0 {
					key[0] = firsts[random.IntN(len(firsts))]
				}
				if got := rows.get(key); got != model[key] {
					t.Fatalf("%v has %d, want %d", key, got, model[key])
				}
				model[key] = 1 + random.Uint64N(1000)
				rows.put(key, model[key])
				keys = append(keys, key)
				if old := keys[random.IntN(len(keys))]; random.IntN(4) == 0 {
					delete(model, old)
					if rows.put(old, 0); rows.get(old) != 0 {
						t.Fatalf("%v was not removed", old)
					}
				}
			}
			runs := map[uint64]int{}
			for key, want := range model {
				if runs[key[0]]++; rows.get(key) != want {
					t.Fatalf("%v has %d, want %d", key, rows.get(key), want)
				}
			}
			for first, want := range runs {
				for _, limit := range []int{want - 1, want} {
					got, all := rows.scan(nil, first, limit)
					if len(got) != limit || all != (limit == want) || slices.ContainsFunc(got, func(e entry) bool { return model[e.key] != e.value }) {
						t.Fatalf("%d of the %d rows of %d: %v, %v", limit, want, first, got, all)
					}
				}
			}
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestBlockBytes(t *testing.T) {
	got := block{width: numberWidth}.appendMerged(nil, []entry{{key: pair{1, 2}, value: 3}})
	got = block{got, numberWidth}.appendMerged(nil, []entry{{key: pair{0, 255}, value: 4}})
	const want = "0000000000000000" + "00000000000000ff" + "0000000000000004" + "0000000000000001" + "0000000000000002" + "0000000000000003"
	if hex.EncodeToString(got) != want {
		t.Errorf("%x", got)
	}
}

// A row that was lost unnoticed would let a compound be registered twice.
func TestDamagedTableStopsRegistration(t *testing.T) {
	for name, damage := range map[string]func(*txn) error{
		"a changed block": func(x *txn) error {
			key, value := x.tx.Bucket(keyBucket).Cursor().Seek(lastBound.append(nil))
			value = bytes.Clone(value)
			value[len(value)-1] ^= 1
			return x.tx.Bucket(keyBucket).Put(key, value)
		},
		"a lost block": func(x *txn) error { return x.tx.Bucket(keyBucket).Delete(lastBound.append(nil)) },
	} {
		s := mustOpen(t, filepath.Join(t.TempDir(), "store"), Options{Create: true})
		err := withTable(t, s, keyBucket, func(rows *table) {
			for i := range uint64(100) {
				rows.put(pair{i, 0}, i+1)
			}
		})
		if err = errors.Join(err, s.update(t.Context(), damage)); err != nil {
			t.Fatal(err)
		}
		filings := []*store.Filing{{Key: store.Key{Constitution: 99}, Compound: []byte{1}, Digest: 1}}
		if err := s.File(t.Context(), filings); !errors.Is(err, store.ErrDamaged) {
			t.Errorf("%s: File gave %v", name, err)
		}
		if err := s.Find(t.Context(), filings); !errors.Is(err, store.ErrDamaged) {
			t.Errorf("%s: Find gave %v", name, err)
		}
	}
}
