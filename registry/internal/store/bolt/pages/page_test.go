package pages

import (
	"bytes"
	"testing"
)

// leafOf returns the bytes of a leaf whose values are its keys.
func leafOf(keys ...string) []byte {
	b := native.AppendUint16(native.AppendUint16(make([]byte, 8), leafFlag), uint16(len(keys)))
	b = native.AppendUint32(b, 0)
	var content []byte
	for i, key := range keys {
		for _, field := range []int{0, (len(keys)-i)*elementSize + len(content), len(key), len(key)} {
			b = native.AppendUint32(b, uint32(field))
		}
		content = append(append(content, key...), key...)
	}
	return append(b, content...)
}

func TestCursorOnOnePage(t *testing.T) {
	root, err := inlinePage(leafOf("b", "d"))
	if err != nil {
		t.Fatal(err)
	}
	c := Bucket{root: root}.Cursor(nil)
	for key, want := range map[string][2]string{"a": {"", "b"}, "b": {"", "b"}, "c": {"b", "d"}, "e": {"d", ""}} {
		before, errBefore := c.Before([]byte(key))
		from, errFrom := c.Seek([]byte(key))
		if got := [2]string{string(before.Value), string(from.Value)}; got != want || errBefore != nil || errFrom != nil {
			t.Errorf("%s lies between %q: %v, %v", key, got, errBefore, errFrom)
		}
	}
}

// Whatever a page holds, reading it does not panic, and one that is vetted finds all its keys.
func FuzzPage(f *testing.F) {
	f.Add(leafOf())
	f.Add(leafOf("a", "bb", "c"))
	f.Add(leafOf("b", "a"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if len(data) < headerSize {
			return
		}
		root, err := inlinePage(data)
		if err != nil {
			return
		}
		bucket := Bucket{root: root}
		c := bucket.Cursor(nil)
		if _, err := c.Seek([]byte("b")); bucket.Vet() != nil {
			return
		} else if err != nil {
			t.Fatal(err)
		}
		for i := range root.count {
			want, _ := root.item(i)
			if got, err := c.Seek(want.Key); err != nil || !bytes.Equal(got.Value, want.Value) {
				t.Fatalf("%q gives %q, %v", want.Key, got.Value, err)
			}
		}
	})
}
