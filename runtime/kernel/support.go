package kernel

import "unsafe"

// Records is an array whose length has been checked once, so that a kernel's
// loop needs no more checks.
type Records struct{ first *float64 }

// Check returns the records of an array that must have at least the given length.
func Check(array []float64, length int) Records { return Records{&array[:length][0]} }

// At points to an element, for conversion to a pointer to the record that starts there.
func (r Records) At(index int) unsafe.Pointer { return unsafe.Add(unsafe.Pointer(r.first), 8*index) }

// Flatten views a value made only of float64s as their list.
func Flatten[T any](value *T) []float64 { return FlattenAll(unsafe.Slice(value, 1)) }

// FlattenAll views values made only of float64s as one list.
func FlattenAll[T any](values []T) []float64 {
	size := len(values) * int(unsafe.Sizeof(*new(T))) / 8
	if size == 0 {
		return nil
	}
	return unsafe.Slice((*float64)(unsafe.Pointer(&values[0])), size)
}

// Select returns a if the condition holds, and otherwise b.
func Select(condition bool, a, b float64) float64 {
	if condition {
		return a
	}
	return b
}

// Min is the built-in min, which the package of a generated file may hide.
func Min(a, b float64) float64 { return min(a, b) }

// Max is the built-in max, likewise.
func Max(a, b float64) float64 { return max(a, b) }

// Segment counts the increasing knots that are at most x.
func Segment(knots []float64, x float64) float64 {
	low, high := 0, len(knots)
	for low < high {
		if middle := (low + high) / 2; knots[middle] <= x {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return float64(low)
}
