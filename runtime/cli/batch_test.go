package cli

import (
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

const asSolver = "OCPC_TEST_AS_SOLVER"

// TestAsSolver turns the test binary into a real solver, for the tests that need processes.
func TestAsSolver(t *testing.T) {
	if os.Getenv(asSolver) == "" {
		t.Skip("only run by other tests")
	}
	os.Args = os.Args[slices.Index(os.Args, "--"):]
	Main(testmodel.Source(t, trip))
}

func solverCommand(t *testing.T) []string {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv(asSolver, "1")
	return []string{self, "-test.run=^TestAsSolver$", "--"}
}

type resultLine struct {
	ID              string
	Row             int
	Status, Message string
	Objective       float64
}

func resultLines(t *testing.T, text string) (lines []resultLine) {
	t.Helper()
	for line := range strings.Lines(text) {
		lines = append(lines, *decode[resultLine](t, line))
	}
	return lines
}

// study has rows that change different data, so that any left over from another row would show.
func study(rows int) (text string, objectives []float64) {
	var lines strings.Builder
	for i := range rows {
		value := float64(i + 1)
		switch i % 3 {
		case 0:
			fmt.Fprintf(&lines, `{"id": "s%d", "T": %g}`+"\n", i, value)
			objectives = append(objectives, 1/value)
		case 1:
			fmt.Fprintf(&lines, `{"id": "s%d", "drag": [%g, 0, 0, 0]}`+"\n", i, value)
			objectives = append(objectives, (1+value/2)*(1+value/2)/2)
		default:
			fmt.Fprintf(&lines, `{"id": "s%d", "ends[2]": %g}`+"\n", i, value)
			objectives = append(objectives, value*value/2)
		}
	}
	return lines.String(), objectives
}

func expectStudy(t *testing.T, lines []resultLine, objectives []float64) {
	t.Helper()
	if len(lines) != len(objectives) {
		t.Fatalf("%d lines for %d rows", len(lines), len(objectives))
	}
	for i, line := range lines {
		if line.ID != fmt.Sprint("s", i) || line.Row != i+1 {
			t.Fatalf("line %d is %+v", i+1, line)
		}
		expectNear(t, line.ID, line.Objective, objectives[i])
	}
}

func TestBatchDoesNotDependOnTheCores(t *testing.T) {
	s := newShell(t, testmodel.Source(t, trip))
	rows, objectives := study(150)
	s.write("rows.jsonl", rows)
	seconds := regexp.MustCompile(`"seconds":[^,]*`)
	one := s.expect("--batch rows.jsonl --jobs 1", exitSolved).stdout
	expectStudy(t, resultLines(t, one), objectives)
	if many := s.expect("--batch rows.jsonl --jobs 7", exitSolved).stdout; seconds.ReplaceAllString(many, "") != seconds.ReplaceAllString(one, "") {
		t.Error("7 jobs give other results than 1")
	}
}

func TestBatchGoesOnAfterBadRows(t *testing.T) {
	s := newShell(t, testmodel.Source(t, trip))
	s.write("rows.csv", "id;T;limit\n=cmd|x;1;9\nb;;9\nc;-1;9\nd;1;0,1\ne;4;9\n")
	out := s.expect("--batch rows.csv --set ends=0,2 --set T=7 --csv out.csv", exitFailed)
	lines := resultLines(t, out.stdout)
	expectNear(t, "row 1", lines[0].Objective, 4)
	expectNear(t, "row 5", lines[4].Objective, 1)
	if lines[0].ID != "=cmd|x" || lines[3].Status != "infeasible" ||
		lines[1] != (resultLine{"b", 2, "error", "rows.csv: row 3, column 2 (T): the cell is empty", 0}) ||
		lines[2] != (resultLine{"c", 3, "error", "rows.csv: row 4: data T, ends, limit: the horizon must end after it starts, but runs from 0 to -1", 0}) {
		t.Errorf("got %+v", lines)
	}
	expectIn(t, out.stderr, "batch: 5 rows: 2 solved, 1 failed, 2 with bad input\n")
	table, err := csv.NewReader(strings.NewReader(s.read("out.csv"))).ReadAll()
	if err != nil || len(table) != 6 || strings.Join(table[0], ",") != "id,row,status,objective,violation,iterations,seconds,u,message" ||
		table[1][0] != "'=cmd|x" || table[2][8] != lines[1].Message {
		t.Fatalf("got %q, %v", table, err)
	}
	expectNear(t, "the first control", *decode[float64](t, table[5][7]), 0.5)
	if printed := s.expect("--batch rows.csv --csv -", exitFailed).stdout; !strings.HasPrefix(printed, "id,row,") || strings.Count(printed, "\n") != 6 {
		t.Errorf("--csv - printed %s", printed)
	}
}

// Each row is sent only when the last one has been answered, and the input never ends.
func TestBatchAnswersASlowInputAndStopsOnInterrupt(t *testing.T) {
	s := newShell(t, testmodel.Source(t, trip))
	s.write("out.csv", "earlier")
	for _, rows := range [][]string{{`{"T":1}`, `{"T":2}`, `{"T":4}`}, {"id,T\r\na,1", "b,2", "c,4"}, {"T\n1", "2", "4"}} {
		s.prepare = func(p *program, interrupt func()) {
			reader, writer := io.Pipe()
			t.Cleanup(func() { _ = writer.Close() })
			send := func(string) {
				if len(rows) == 0 {
					interrupt()
					return
				}
				go func(row string) { _, _ = io.WriteString(writer, row+"\r\n") }(rows[0])
				rows = rows[1:]
			}
			p.stdin, p.stdout.(*stream).onWrite = reader, send
			send("")
		}
		out := s.expect("--batch - --csv out.csv", exitFailed)
		expectNear(t, "the last row", resultLines(t, out.stdout)[2].Objective, 0.25)
		expectIn(t, out.stderr, "canceled: after 3 rows: 3 solved")
	}
	if s.expectFiles("out.csv", "out.partial.csv"); s.read("out.csv") != "earlier" {
		t.Error("an unfinished batch replaced out.csv")
	}
	expectIn(t, s.read("out.partial.csv"), ",3,optimal,")
}

func byRow(a, b resultLine) int { return a.Row - b.Row }

func TestBatchShardsCountFromZeroOrOne(t *testing.T) {
	s := newShell(t, testmodel.Source(t, trip))
	rows, objectives := study(8)
	s.write("rows.jsonl", rows)
	for first := range 2 {
		var lines []resultLine
		for shard := range 3 {
			lines = append(lines, resultLines(t, s.expect(fmt.Sprintf("--batch rows.jsonl --shard %d/3", first+shard), exitSolved).stdout)...)
		}
		expectStudy(t, slices.SortedFunc(slices.Values(lines), byRow), objectives)
	}
}

func TestShardsUnderGNUParallel(t *testing.T) {
	version, _ := exec.Command("parallel", "--version").Output()
	if !strings.Contains(string(version), "GNU parallel") && os.Getenv("CI") == "" {
		t.Skip("GNU parallel is not installed")
	}
	s := newShell(t, nil)
	rows, objectives := study(10)
	s.write("rows.jsonl", rows)
	t.Setenv("PARALLEL_HOME", t.TempDir())
	args := slices.Concat([]string{"--quote"}, solverCommand(t), strings.Fields("--batch rows.jsonl --jobs 1 --shard {}/3 ::: 1 2 3"))
	out, err := exec.CommandContext(t.Context(), "parallel", args...).Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	expectStudy(t, slices.SortedFunc(slices.Values(resultLines(t, string(out))), byRow), objectives)
}
