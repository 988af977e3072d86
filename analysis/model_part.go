package analysis

import "context"

// knowledge is what one part of a model has learnt, as it is stored.
type knowledge interface {
	// validate refuses what could make the analysis panic.
	validate() error
	// describe says in a line what it was learnt from.
	describe() string
}

// lesson says how a part is learnt. P is a pointer to its knowledge.
type lesson[P interface {
	comparable
	knowledge
}] struct {
	name  string
	needs string // completes "that takes ..."
	uses  func(Case) bool
	until Stage // the last stage that the trainer reads, as the built-in model runs it
	begin func(Study) trainer[P]
}

// trainer learns a part from the cases of one study.
type trainer[P any] interface {
	// add is called for each case that the lesson uses, from several goroutines in any order.
	add(context.Context, Example) error
	// fit gives nil if the cases teach too little.
	fit(context.Context) (P, error)
}

// part is a lesson, bound to its field of a model file.
type part struct {
	name, needs string
	uses        func(Case) bool
	until       Stage
	held        knowledge // nil if the file lacks it
	begin       func(Study) training
}

// training is a trainer that leaves what it has learnt in the model file.
type training struct {
	add    func(context.Context, Example) error
	finish func(context.Context) error
}

func (l lesson[P]) in(field *P) part {
	p := part{name: l.name, needs: l.needs, uses: l.uses, until: l.until, begin: func(s Study) training {
		t := l.begin(s)
		return training{t.add, func(ctx context.Context) (err error) {
			*field, err = t.fit(ctx)
			return err
		}}
	}}
	var none P
	if *field != none {
		p.held = *field
	}
	return p
}
