package newton

import (
	"fmt"
	"os"
	"reflect"
	"strconv"
	"strings"
	"unsafe"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

var tune = struct {
	equalityGive, inequalityGive, shrink, growth, firstConvexity, lag, lagPower, lagCap, nonconvex, nonconvexRate, trust, solved, reach float64
	switching, nearlyFeasible, longest, short, proximity, restored, resumePush, resumeGap, push, gap, slackPush, mirror, damping        float64
	ceiling, warmMu, warmPower, trackMu, preferStraight, sane, debug, a, b, c                                                           float64
	holdAfter, shortCount                                                                                                               int
}{
	equalityGive: equalityGive, inequalityGive: inequalityGive, shrink: 3, growth: 4, firstConvexity: 1e-3, lag: 0.1, lagPower: 1.5, lagCap: 0.3,
	nonconvex: 1e-4, nonconvexRate: 0.3, trust: 4, solved: 10, reach: 0.99, switching: 1e-2, nearlyFeasible: 1e-4, longest: 1e3, short: 1e-2,
	proximity: 1e-2, restored: 0.1, resumePush: 1e-3, resumeGap: 1e-2, push: 0.05, gap: 0.3, slackPush: 0.1, mirror: 0, damping: 1e-3, ceiling: 1e4,
	warmMu: 0.01, warmPower: 2, trackMu: 1e-6, sane: 100, holdAfter: 8, shortCount: 10,
}

func init() {
	for _, kv := range strings.Fields(os.Getenv("TUNE")) {
		k, v, _ := strings.Cut(kv, "=")
		x, _ := strconv.ParseFloat(v, 64)
		f := reflect.ValueOf(&tune).Elem().FieldByName(k)
		if f.Kind() == reflect.Int {
			*(*int)(unsafe.Pointer(f.UnsafeAddr())) = int(x)
		} else {
			*(*float64)(unsafe.Pointer(f.UnsafeAddr())) = x
		}
	}
}

func debug(s *Solver, run *nlp.Run) {
	if tune.debug > 0 {
		e := &s.errors
		fmt.Printf("%3d J=%-14.8g th=%.1e pr=%.1e du=%.1e gap=%.1e mu=%.1e C=%.1e cvx=%.1e a=%.1e ad=%.1e len=%.1e pull=%.0e held=%v %s\n", len(run.History), e.objective, s.now.infeasibility, e.primal, e.dual, e.gap/e.gapUnit, s.mu*float64(len(s.dual))/s.units.cost, s.units.cost, s.system.convexity, s.progress.length, s.step.dualRoom, s.length(&s.step), e.pull/s.units.cost, s.progress.held, s.progress.note)
		if tune.debug > 1 {
			for _, q := range s.units.stages[1] {
				fmt.Printf(" %.1e", q.unit)
			}
			fmt.Println()
		}
	}
}
