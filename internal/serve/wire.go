package serve

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/ocpc/ocpc/internal/named"
)

var order = binary.LittleEndian

var errMalformed = errors.New("the request is malformed; the package and its ocpc may be of different versions")

// reader takes a request apart. Past its end it gives zeros, and remembers that.
type reader struct {
	rest  []byte
	short bool
}

func (r *reader) take(count, size int) []byte {
	if count < 0 || count > len(r.rest)/size {
		r.rest, r.short = nil, true
		return nil
	}
	taken := r.rest[:count*size]
	r.rest = r.rest[len(taken):]
	return taken
}

func (r *reader) count() int {
	if taken := r.take(1, 4); taken != nil {
		return int(order.Uint32(taken))
	}
	return 0
}

func (r *reader) bytes() []byte { return r.take(r.count(), 1) }
func (r *reader) text() string  { return string(r.bytes()) }

// numbers returns nil for an empty list.
func (r *reader) numbers() (list []float64) {
	taken := r.take(r.count(), 8)
	if len(taken) > 0 {
		list = make([]float64, len(taken)/8)
	}
	for i := range list {
		list[i] = math.Float64frombits(order.Uint64(taken[8*i:]))
	}
	return list
}

func (r *reader) number() float64 {
	if list := r.numbers(); len(list) == 1 {
		return list[0]
	}
	r.short = true
	return 0
}

func (r *reader) values() (values []named.Value) {
	for left := r.count(); left > 0 && !r.short; left-- {
		values = append(values, named.Value{Name: r.text(), Times: r.numbers(), Numbers: r.numbers()})
	}
	return values
}

func (r *reader) settings() (settings []named.Setting) {
	for left := r.count(); left > 0 && !r.short; left-- {
		settings = append(settings, named.Setting{Name: r.text(), Value: r.text()})
	}
	return settings
}

// end checks that the request had just what was read.
func (r *reader) end() error {
	if r.short || len(r.rest) > 0 {
		return errMalformed
	}
	return nil
}

// writer puts a reply together.
type writer struct{ message []byte }

const headerSize = 4

func (w *writer) begin(o outcome) { w.message = append(w.message[:0], 0, 0, 0, 0, byte(o)) }

func (w *writer) finish() []byte {
	order.PutUint32(w.message, uint32(len(w.message)-headerSize))
	return w.message
}

func (w *writer) bytes(content []byte) {
	w.message = append(order.AppendUint32(w.message, uint32(len(content))), content...)
}

func (w *writer) numbers(list []float64) {
	w.message = order.AppendUint32(w.message, uint32(len(list)))
	for _, x := range list {
		w.message = order.AppendUint64(w.message, math.Float64bits(x))
	}
}
