package stored

import (
	"sync"

	"github.com/klauspost/compress/zstd"
)

// A packed text is one of these bytes, and then a length and bytes.
const (
	plainText = 0
	zstdText  = 1 // one Zstandard frame (RFC 8878)
)

// Only a text of between these lengths is compressed. A shorter one gains nothing,
// and the upper bound is what lets the decoder refuse a frame that claims more.
const (
	minPacked = 160
	maxPacked = 64 << 20
)

// The options are constants, so the constructors cannot fail.
var (
	compressor = sync.OnceValue(func() *zstd.Encoder {
		encoder, _ := zstd.NewWriter(nil,
			zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithWindowSize(128<<10),
			zstd.WithEncoderCRC(false)) // the store has its own checksum
		return encoder
	})
	decompressor = sync.OnceValue(func() *zstd.Decoder {
		decoder, _ := zstd.NewReader(nil, zstd.WithDecoderMaxMemory(maxPacked), zstd.WithDecoderConcurrency(0))
		return decoder
	})
)

func appendPacked(dst []byte, text string) []byte {
	if minPacked <= len(text) && len(text) <= maxPacked {
		frame := compressor().EncodeAll([]byte(text), make([]byte, 0, len(text)/3))
		if len(frame) < len(text) {
			return appendText(append(dst, zstdText), frame)
		}
	}
	return appendText(append(dst, plainText), text)
}

func (d *decoder) packed() string {
	method, content := d.byte(), d.bytes()
	switch method {
	case plainText:
		return string(content)
	case zstdText:
		if text, err := decompressor().DecodeAll(content, nil); err == nil {
			return string(text)
		}
	}
	d.fail()
	return ""
}
