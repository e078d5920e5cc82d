package jsonio

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
)

// Number reads null as NaN.
type Number float64

// UnmarshalJSON implements [json.Unmarshaler].
func (n *Number) UnmarshalJSON(text []byte) error {
	*n = Number(math.NaN()) // which null leaves as it is
	return json.Unmarshal(text, (*float64)(n))
}

// Numbers is an array of them.
type Numbers []float64

// UnmarshalJSON implements [json.Unmarshaler].
func (l *Numbers) UnmarshalJSON(text []byte) error {
	var numbers []Number
	err := json.Unmarshal(text, &numbers)
	*l = nil
	for _, n := range numbers {
		*l = append(*l, float64(n))
	}
	return err
}

// Members are those of an object, in their order, which a map would lose.
type Members[T any] []Member[T]

// Member is a name and its value.
type Member[T any] struct {
	Name  string
	Value T
}

// UnmarshalJSON implements [json.Unmarshaler]. After an error, the members before it are there.
func (m *Members[T]) UnmarshalJSON(text []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	if open, err := decoder.Token(); err != nil || open != nil && open != json.Delim('{') {
		return errors.New("expected an object keyed by name")
	}
	for decoder.More() {
		name, err := decoder.Token()
		if err != nil {
			return err
		}
		var value T
		if err := decoder.Decode(&value); err != nil {
			return fmt.Errorf("%v: %w", name, err)
		}
		*m = append(*m, Member[T]{fmt.Sprint(name), value})
	}
	return nil
}
