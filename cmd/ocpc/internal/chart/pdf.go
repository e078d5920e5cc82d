package chart

import (
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// outlinedPDF draws text as shapes, because the library's PDF fonts have no Greek.
type outlinedPDF struct{ *vgpdf.Canvas }

func (c outlinedPDF) FillString(face font.Face, pen vg.Point, text string) {
	const em = 1024 // the size at which outlines are loaded
	at := func(p fixed.Point26_6) vg.Point {
		return pen.Add(vg.Point{X: vg.Length(p.X), Y: vg.Length(-p.Y)}.Scale(face.Font.Size / vg.Length(fixed.I(em))))
	}
	var buffer sfnt.Buffer
	for _, r := range text {
		// A character that the font lacks has glyph 0, a box.
		glyph, _ := face.Face.GlyphIndex(&buffer, r)
		if outline, err := face.Face.LoadGlyph(&buffer, glyph, fixed.I(em), nil); err == nil && len(outline) > 0 {
			c.Fill(trace(outline, at))
		}
		pen.X += face.Width(string(r))
	}
}

func trace(outline sfnt.Segments, at func(fixed.Point26_6) vg.Point) vg.Path {
	var path vg.Path
	for _, segment := range outline {
		a, b, c := at(segment.Args[0]), at(segment.Args[1]), at(segment.Args[2])
		switch segment.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(a)
		case sfnt.SegmentOpLineTo:
			path.Line(a)
		case sfnt.SegmentOpQuadTo:
			// PDF has only cubic curves.
			from, pull := path[len(path)-1].Pos, a.Scale(2)
			path.CubeTo(from.Add(pull).Scale(1.0/3), b.Add(pull).Scale(1.0/3), b)
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(a, b, c)
		}
	}
	return path
}
