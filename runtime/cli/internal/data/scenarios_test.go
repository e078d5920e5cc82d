package data

import (
	"errors"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/ocpc/ocpc/runtime/cli/internal/textfile"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// readBatch returns the notes, and then a line for each row with its id and outcome.
func readBatch(model *kernel.Model, content string) string {
	scenarios, err := NewCatalog(model).OpenScenarios(textfile.New("b", strings.NewReader(content)), Hints{})
	if err != nil {
		return err.Error()
	}
	lines := scenarios.Notes
	for {
		next, err := scenarios.Next()
		if errors.Is(err, io.EOF) {
			return strings.Join(lines, "\n")
		} else if err != nil {
			return err.Error()
		}
		s := next()
		lines = append(lines, strings.TrimSpace(string(s.ID)+" "+outcome(model, s.Values, nil, s.Err)))
	}
}

var batches = map[string]string{
	"\n": "",
	`{"id": "a", "mass": 2, "goal": [1, 2, 3], "A": [[1, 2], [3, 4]]}` + "\r\n\r\n" + `{"price": [1,2,3,4], "id": 12345678901234567890}`: `"a" mass[2] goal[1 2 3] A[1 2 3 4]` +
		"\n12345678901234567890 price[1 2 3 4]",
	`{"goal[2]": "-inf", "price": 2}` + "\n{}": "goal[0 -Inf 0] price[2 2 2 2 2]\n",
	`{"mas": 2, "id": 1}`:                      `1 b: line 1: the model has no data "mas"; did you mean mass?`,
	`{"mass": null}`:                           `b: line 1 (mass): "null" is not a number`,
	`{"goal": [1, null, 3]}`:                   `b: line 1 (goal): "null" is not a number`,
	`{"goal": [1, 2]}`:                         "b: line 1 (goal): goal needs 3 values, not 2",
	`{"mass": {"kg": 2}}`:                      "b: line 1: mass must be a number or an array, not an object",
	`{"mass": 1, "mass": 2}`:                   "b: line 1: mass is given twice",
	"{\"id\": 7, \"mass\": 1\n[1]\n{\"mass\": 3} x\n{\"mass\": 4}": "7 b: line 1: not valid JSON: unexpected end of JSON input\n" +
		`b: line 2: a row must be a JSON object, such as {"id": "a", "mass": 2}` + "\n" +
		"b: line 3: not valid JSON: invalid character 'x' after top-level value\nmass[4]",
	"oops\n{\"mass\": 4}": `b: line 1: a row must be a JSON object, such as {"id": "a", "mass": 2}` + "\nmass[4]",
	`[{"mass": 1}]`:       "b: a batch in JSON has one whole object on each line, with no array around them; jq -c converts to that",

	"Study 4\nID;Mass;goal;remark\n007;1,234;[1, 2, 3];x\n\nmass;0,5;4 5 6\n": "b: ignored as not data of the model: remark\n" +
		`"007" mass[1.234] goal[1 2 3]` + "\n" + `"mass" mass[0.5] goal[4 5 6]`,
	"price\n2\n1 2 3 4\n": "price[2 2 2 2 2]\nprice[1 2 3 4]",
	"id,mass\na,\nb,\"2\nc,1,5\n\"d\",3\n": `"a" b: row 2, column 2 (mass): the cell is empty` + "\n" +
		`"b" b: row 3, column 2 (mass): the opening " is never closed` + "\n" +
		`"c" b: row 4, column 3: the row has 3 cells and the header has 2; a decimal comma or a list needs quotes around its cell` + "\n" +
		`"d" mass[3]`,
	"id,mass\n":       "",
	"id,masse\na,1\n": "b: row 1, column 2 (masse): the model has no such data; did you mean mass?",
	"mass,1,2\n":      "b: a batch has the names in a header, and a scenario in each row below it",
}

func TestScenarios(t *testing.T) {
	for content, want := range batches {
		expect(t, content, readBatch(depot(false), content), want)
	}
}

// FuzzCSV wants no crash or hang, no NaN or broken text let through, and the
// same reading whatever the line endings are.
func FuzzCSV(f *testing.F) {
	for _, content := range slices.Concat(slices.Collect(maps.Values(spellings)), slices.Collect(maps.Keys(layouts)),
		slices.Collect(maps.Keys(mistakes)), slices.Collect(maps.Keys(timeColumns)), slices.Collect(maps.Keys(batches))) {
		f.Add(content, false)
	}
	f.Add("\xff\xfek\x00,\x00p\x00r\x00i\x00c\x00e\x00\n\x000\x00,\x00=\xd8\x00\xde", true)
	f.Fuzz(func(t *testing.T, content string, discrete bool) {
		read := func(content string) string {
			return readFile(depot(discrete), content, Hints{}) + "\n" + readBatch(depot(discrete), content)
		}
		got := read(content)
		if !utf8.ValidString(got) {
			t.Errorf("not UTF-8: %q", got)
		}
		if strings.Contains(got, "NaN") && !strings.Contains(strings.ReplaceAll(content, "\x00", ""), "NaN") && !strings.Contains(content, `"`) {
			t.Errorf("a NaN arose: %s", got)
		}
		if !strings.ContainsAny(content, "\r\x00") && utf8.ValidString(content) {
			expect(t, content, read(strings.ReplaceAll(content, "\n", "\r\n")), got)
		}
	})
}
