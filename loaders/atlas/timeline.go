package atlas

import (
	"path"
	"slices"
	"strconv"
	"strings"
)

// Aseprite numbers its tags, slices and cels by the sprite's timeline, even when
// it exports only some of the frames. Only the frames' names say which those are.

// A run is frames that follow each other in the atlas, and rise on the timeline.
type run struct {
	prefix  string // what their names share
	first   int    // index in Atlas.Frames
	numbers []int  // on the timeline
	assumed bool   // the numbers are only the frames' places in the file
}

// at returns the index in Atlas.Frames of the first frame at or after a place on the timeline.
func (r run) at(number int) int {
	i, _ := slices.BinarySearch(r.numbers, number)
	return r.first + i
}

func (r run) end() int { return r.first + len(r.numbers) }

// inOrder is the run of an export that left nothing out.
func inOrder(first, count int) run {
	r := run{first: first, numbers: make([]int, count), assumed: true}
	for i := range r.numbers {
		r.numbers[i] = i
	}
	return r
}

// splitName reads Aseprite's default name, "title (layer) #tag 3.aseprite", in which
// the layer and the tag are optional. In a file that Aseprite signed, the extension may
// be another, and the name may be the number alone.
func splitName(name string, signed bool) (prefix string, number int, ok bool) {
	extension := strings.ToLower(path.Ext(name))
	space := strings.LastIndexByte(name, ' ')
	if extension != ".aseprite" && extension != ".ase" && (!signed || extension == "" && space >= 0) {
		return "", 0, false
	}
	n, err := strconv.ParseUint(strings.TrimSuffix(name[space+1:], path.Ext(name)), 10, 16)
	return name[:max(space, 0)], int(n), err == nil
}

// namedRuns returns the runs that the names of frames[first:] give, or nil if one has another kind of name.
func namedRuns(frames []Frame, first int, signed bool) (runs []run) {
	for i, f := range frames[first:] {
		prefix, number, ok := splitName(f.Name, signed)
		if !ok {
			return nil
		}
		if n := len(runs) - 1; n < 0 || runs[n].prefix != prefix || number <= runs[n].numbers[len(runs[n].numbers)-1] {
			runs = append(runs, run{prefix: prefix, first: first + i})
		}
		last := &runs[len(runs)-1]
		last.numbers = append(last.numbers, number)
	}
	return runs
}

// A timeline says where the frames of one file lie on their sprite's timeline.
type timeline struct {
	runs  []run
	byTag map[string]run // set if the export was split by tag, and then has a run for each
}

// of returns the run that holds a tag's frames, which may be empty.
func (l timeline) of(t tag) run {
	if l.byTag != nil {
		return l.byTag[t.Name]
	}
	return l.runs[0]
}

// timelineOf works out the timeline of the frames from first on.
func (b *builder) timelineOf(doc *document, first int) timeline {
	app, tags := strings.ToLower(string(doc.Meta.App)), doc.Meta.FrameTags
	signed := strings.Contains(app, "aseprite") || strings.Contains(app, "libresprite")
	runs := namedRuns(b.atlas.Frames, first, signed)
	if split := splitByTag(runs, tags); split.byTag != nil {
		return split
	}
	switch {
	case len(runs) == 1 && !b.countsFromOne(runs[0], tags), len(runs) > 1 && areLayers(runs):
		return timeline{runs: runs[:1]}
	case len(runs) > 1 && startOver(tags):
		b.warn("the sheet holds several sprites, and its tags do not say whose they are; they count from its first frame")
	case runs == nil && len(tags) > 0 && anyMoved(b.atlas.Frames[first:], signed):
		b.warn("some frames' names give other places on the timeline, but not all have such names; tags count the frames in the file")
	}
	return timeline{runs: []run{inOrder(first, len(b.atlas.Frames)-first)}}
}

// splitByTag places the runs that are named after a tag, whose numbers count from its start.
func splitByTag(runs []run, tags []tag) (l timeline) {
	starts := map[string]int{}
	for _, t := range slices.Backward(tags) {
		starts[t.Name] = max(t.From.int(), 0)
	}
	for _, r := range runs {
		i := strings.LastIndex(r.prefix, " #")
		if i < 0 {
			continue
		}
		name := r.prefix[i+len(" #"):]
		start, ok := starts[name]
		if !ok {
			continue
		}
		delete(starts, name) // a further run is another layer's
		for j := range r.numbers {
			r.numbers[j] += start
		}
		if l.byTag == nil {
			l.byTag = map[string]run{}
		}
		l.runs, l.byTag[name] = append(l.runs, r), r
	}
	return l
}

// countsFromOne tells the names of "{frame1}" from those of an export that left out frame 0.
func (b *builder) countsFromOne(r run, tags []tag) bool {
	count, last := len(r.numbers), -1
	for _, t := range tags {
		last = max(last, t.To.int())
	}
	if r.numbers[0] != 1 || r.numbers[count-1] != count || last >= count {
		return false
	}
	if 0 <= last && last < count-1 {
		b.warn("the frames' names count from 1, and are taken for the whole timeline; if an empty first frame was left out, export it too")
	}
	return true
}

// anyMoved reports whether a frame's name puts it later than it is in the file.
func anyMoved(frames []Frame, signed bool) bool {
	for i, f := range frames {
		if _, number, ok := splitName(f.Name, signed); ok && number > i {
			return true
		}
	}
	return false
}

// areLayers reports whether the runs are all "title (layer)" of one title.
func areLayers(runs []run) bool {
	title, _, _ := strings.Cut(runs[0].prefix, " (")
	title += " ("
	return !slices.ContainsFunc(runs, func(r run) bool { return !strings.HasPrefix(r.prefix, title) || !strings.HasSuffix(r.prefix, ")") })
}

// startOver reports whether a tag begins no later than the one before, as the next sprite's do.
func startOver(tags []tag) bool {
	for i := 1; i < len(tags); i++ {
		if tags[i].From <= tags[i-1].From {
			return true
		}
	}
	return false
}
