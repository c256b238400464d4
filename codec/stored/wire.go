package stored

import (
	"encoding/binary"
	"math"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/engine/geom"
)

const unitsPerAngstrom = 1e4

func appendCount(dst []byte, n int) []byte { return binary.AppendUvarint(dst, uint64(n)) }

func appendText[T string | []byte](dst []byte, s T) []byte {
	return append(appendCount(dst, len(s)), s...)
}

func appendList[T any](dst []byte, list []T, one func([]byte, T) []byte) []byte {
	dst = appendCount(dst, len(list))
	for _, item := range list {
		dst = one(dst, item)
	}
	return dst
}

func appendIndex(dst []byte, i int32) []byte { return binary.AppendVarint(dst, int64(i)) }

func appendFlag(dst []byte, set bool) []byte {
	if set {
		return append(dst, 1)
	}
	return append(dst, 0)
}

func appendProperty(dst []byte, p record.Property) []byte {
	return appendText(appendText(dst, p.Name), p.Value)
}

func appendPoint(dst []byte, v geom.Vec) []byte {
	for _, x := range [3]float64{v.X, v.Y, v.Z} {
		dst = binary.AppendVarint(dst, int64(math.Round(x*unitsPerAngstrom)))
	}
	return dst
}

// decoder reads fields off a body. After a fault it returns zero values.
type decoder struct {
	rest []byte
	err  error

	version byte
	lastTag int // of the optional fields that have been asked for
}

func open(body []byte, newest byte) decoder {
	d := decoder{rest: body}
	switch d.version = d.byte(); {
	case d.version > newest:
		d.rest, d.err = nil, ErrNewer
	case d.version == 0:
		d.fail()
	}
	return d
}

func (d *decoder) fail() {
	if d.rest = nil; d.err == nil {
		d.err = errMalformed
	}
}

func (d *decoder) byte() byte {
	if len(d.rest) == 0 {
		d.fail()
		return 0
	}
	b := d.rest[0]
	d.rest = d.rest[1:]
	return b
}

func (d *decoder) unsigned() uint64 {
	if len(d.rest) > 0 && d.rest[0] < 0x80 {
		return uint64(d.byte())
	}
	v, n := binary.Uvarint(d.rest)
	if n <= 0 {
		d.fail()
		return 0
	}
	d.rest = d.rest[n:]
	return v
}

func (d *decoder) signed() int64 {
	v := d.unsigned()
	return int64(v>>1) ^ -int64(v&1)
}

// count reads the length of a list whose items take a byte or more each, so
// that a damaged length cannot ask for much memory.
func (d *decoder) count() int {
	n := d.unsigned()
	if n > uint64(len(d.rest)) {
		d.fail()
		return 0
	}
	return int(n)
}

func (d *decoder) bytes() []byte {
	n := d.count()
	b := d.rest[:n:n]
	d.rest = d.rest[n:]
	return b
}

func (d *decoder) flag() bool   { return d.byte() != 0 }
func (d *decoder) text() string { return string(d.bytes()) }
func (d *decoder) index() int32 { return int32(d.signed()) }

func (d *decoder) property() record.Property {
	return record.Property{Name: d.text(), Value: d.text()}
}

func (d *decoder) point() geom.Vec {
	axis := func() float64 { return float64(d.signed()) / unitsPerAngstrom }
	return geom.Vec{X: axis(), Y: axis(), Z: axis()}
}

func readList[T any](d *decoder, one func() T) []T {
	n := d.count()
	if n == 0 {
		return nil
	}
	list := make([]T, n)
	for i := range list {
		list[i] = one()
	}
	return list
}
