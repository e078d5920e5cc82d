package runtime_test

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/ocpc/ocpc/runtime"
)

// fill gives every field below v a value of its own, so that a field added to
// Report and forgotten in its JSON fails the round trip.
func fill(t *testing.T, v reflect.Value, count *int) {
	t.Helper()
	*count++
	switch v.Kind() {
	case reflect.Struct:
		for _, field := range v.Fields() {
			fill(t, field, count)
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(t, v.Elem(), count)
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 3, 3))
		for i := range v.Len() {
			fill(t, v.Index(i), count)
		}
	case reflect.String:
		v.SetString(string(rune('ω'-*count)) + ` <"\>`)
	case reflect.Float64:
		v.SetFloat(math.Pow(-math.Pi, float64(*count%120-60)))
	case reflect.Int, reflect.Int64:
		v.SetInt(int64(*count) * 1234567)
	case reflect.Bool:
		v.SetBool(true)
	default:
		t.Fatalf("no filling for %v", v.Type())
	}
}

func TestReportRoundTripsEveryField(t *testing.T) {
	var sent, received runtime.Report
	fill(t, reflect.ValueOf(&sent).Elem(), new(int))
	for _, single := range [][]runtime.Column{sent.Params, sent.WholeLets, sent.Data} {
		for i := range single {
			single[i].Values = single[i].Values[:1]
		}
	}
	sent.Bounds[0].Lower[1], sent.Bounds[0].Upper[2] = math.Inf(-1), math.Inf(1)
	text, err := json.Marshal(sent)
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &received); err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(sent, received) {
		t.Errorf("sent\n%+v\nreceived\n%+v", sent, received)
	}
}

func TestReportJSONOfAFailure(t *testing.T) {
	report := runtime.Report{
		Result: runtime.Result{
			Status: runtime.NotFinite, Method: runtime.Newton, Message: "x < 0",
			Objective: math.NaN(), Violation: math.Inf(1), Elapsed: 1500 * time.Microsecond,
		},
		Model: "m", Clock: "t", Time: []float64{0, 0.5},
		States: []runtime.Column{{Name: "z", Values: []float64{1e-9, math.NaN()}}, {Name: "a[1]", Values: []float64{-2, 1e21}}},
		Params: []runtime.Column{{Name: "p", Values: []float64{3}}},
	}
	const want = `{"format":1,"model":"m","status":"not_finite","usable":false,"method":"newton","message":"x < 0","objective":null,"violation":null,` +
		`"iterations":0,"evaluations":0,"seconds":0.0015,"warnings":[],"params":{"p":3},"history":[],"clock":"t","time":[0,0.5],` +
		`"states":{"z":[1e-09,null],"a[1]":[-2,1e+21]},"controls":{},"costates":{},"bounds":{},"constraints":[]}`
	if got, err := report.MarshalJSON(); err != nil || string(got) != want {
		t.Fatalf("got %s, %v\nwant %s", got, err, want)
	}
	var read runtime.Report
	if err := json.Unmarshal([]byte(want), &read); err != nil || !math.IsNaN(read.Objective) || !math.IsNaN(read.States[0].Values[1]) {
		t.Errorf("null was not read as NaN: %+v, %v", read, err)
	}
}

func TestReportRefusesOtherJSON(t *testing.T) {
	for text, want := range map[string]string{
		`{"format": 2}`:             "the result has format 2, and this version of ocpc reads up to 1; update ocpc",
		`{"states": [1]}`:           "expected an object keyed by name",
		`{"controls": {"u": "up"}}`: "u: json: cannot unmarshal string",
	} {
		if err := json.Unmarshal([]byte(text), new(runtime.Report)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
