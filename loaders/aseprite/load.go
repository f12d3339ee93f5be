package aseprite

import (
	"fmt"
	"image"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/quota"
	"github.com/larder-go/larder/loaders/aseprite/internal/ase"
	"github.com/larder-go/larder/loaders/aseprite/internal/paint"
	"github.com/larder-go/larder/loaders/atlas"
	"github.com/larder-go/larder/loaders/internal/pixels"
)

// load is one run of a loader.
type load struct {
	c      *assets.LoadContext
	limits Limits
	values quota.Quota
	sprite *ase.Sprite
}

func (l Limits) open(c *assets.LoadContext) (*load, error) {
	data, err := c.BorrowBytes()
	if err != nil {
		return nil, err
	}
	run := &load{c: c, limits: l, values: quota.New("aseprite.Limits.MaxValues", l.MaxValues)}
	run.sprite, err = ase.Read(data, &run.values, c.Warn)
	return run, err
}

func (l Limits) loadPicture(c *assets.LoadContext, form pixels.Alpha) (*image.RGBA, error) {
	run, err := l.open(c)
	if err != nil {
		return nil, err
	}
	sheets, _, err := run.draw(1, form)
	if err != nil {
		return nil, err
	}
	return sheets[0].Image, nil
}

func (l Limits) loadAtlas(c *assets.LoadContext) (*atlas.Atlas, error) {
	run, err := l.open(c)
	if err != nil {
		return nil, err
	}
	a, err := run.describe()
	if err != nil {
		return nil, err
	}
	var places []place
	if a.Sheets, places, err = run.draw(len(a.Frames), pixels.Premultiplied); err != nil {
		return nil, err
	}
	for i, p := range places {
		a.Frames[i].Sheet, a.Frames[i].Rect = p.sheet, p.rect
	}
	return atlas.New(a)
}

// draw returns sheets with the first frames of the sprite, and where each of those lies.
func (l *load) draw(frames int, form pixels.Alpha) ([]atlas.Sheet, []place, error) {
	shown, err := assets.Params[Params](l.c).shown(l.sprite.Layers)
	if err != nil {
		return nil, nil, err
	}
	plans, planOf := distinctPlans(l.sprite, frames, shown)
	sizes, places := layOut(len(plans), l.sprite.Size)
	if err := l.afford(plans, sizes); err != nil {
		return nil, nil, err
	}
	sheets := make([]atlas.Sheet, len(sizes))
	for i, size := range sizes {
		sheets[i].Image = image.NewRGBA(image.Rectangle{Max: size})
	}
	painter := paint.NewPainter(l.sprite)
	for i, plan := range plans {
		dst := sheets[places[i].sheet].Image.SubImage(places[i].rect).(*image.RGBA)
		if err := painter.Paint(l.c.Context(), dst, plan); err != nil {
			return nil, nil, err
		}
	}
	switch {
	case painter.Lost == 0:
	case 2*painter.Lost > painter.Cels: // the fault is the file's, and a reload does better to keep what it has
		return nil, nil, fmt.Errorf("%d of %d cels cannot be read; %w", painter.Lost, painter.Cels, painter.FirstLoss)
	default:
		l.c.Warn("cels that cannot be read were left out", "count", painter.Lost, "first", painter.FirstLoss)
	}
	for i := 0; form == pixels.Premultiplied && i < len(sheets); i++ {
		pixels.Premultiply(sheets[i].Image.Pix, sheets[i].Image.Pix)
	}
	framePlaces := make([]place, frames)
	for frame, plan := range planOf {
		framePlaces[frame] = places[plan]
	}
	return sheets, framePlaces, nil
}

// distinctPlans returns a plan for each picture that the frames show, and the index of each frame's.
func distinctPlans(s *ase.Sprite, frames int, shown []bool) (plans []paint.Plan, planOf []int) {
	byKey := map[paint.Key]int{}
	for frame := range frames {
		plan := paint.NewPlan(s, frame, shown)
		key := plan.Key()
		if _, seen := byKey[key]; !seen {
			byKey[key], plans = len(plans), append(plans, plan)
		}
		planOf = append(planOf, byKey[key])
	}
	return plans, planOf
}

func (l *load) afford(plans []paint.Plan, sheets []image.Point) error {
	held := quota.New("aseprite.Limits.MaxPixels", l.limits.MaxPixels)
	var total int64
	for _, size := range sheets {
		total += int64(size.X) * int64(size.Y)
	}
	if err := held.Check(total); err != nil {
		return fmt.Errorf("%d frames of %dx%d: %w", len(plans), l.sprite.Size.X, l.sprite.Size.Y, err)
	}
	return paint.Afford(l.sprite, plans, quota.New("aseprite.Limits.MaxDrawnPixels", l.limits.MaxDrawnPixels), held)
}
