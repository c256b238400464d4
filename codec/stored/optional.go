package stored

// Optional fields follow a body's fixed ones. Each is a tag, a length and that many
// bytes. Tags count from 1 within each kind of body, ascend, and are never reused.
// A field that is absent takes no bytes. A tag that the decoder does not know gives
// ErrNewer, so that no value is ever passed over.

func appendOptional(dst []byte, tag int, value []byte) []byte {
	return appendText(appendCount(dst, tag), value)
}

// optional calls read on the field with a tag, if that comes next.
func (d *decoder) optional(tag int, read func(*decoder)) {
	d.lastTag = tag
	ahead := *d
	if len(d.rest) == 0 || ahead.unsigned() != uint64(tag) {
		return
	}
	field := decoder{rest: ahead.bytes()}
	read(&field)
	*d = ahead
	if field.err != nil || len(field.rest) > 0 {
		d.fail()
	}
}

// close ends the decoding of a whole body.
func (d *decoder) close() error {
	if len(d.rest) == 0 {
		return d.err
	}
	tag := d.unsigned()
	if d.bytes(); d.err == nil && tag > uint64(d.lastTag) {
		return ErrNewer
	}
	d.fail()
	return d.err
}
