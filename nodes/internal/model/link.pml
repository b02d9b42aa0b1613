/* The talk between the life on one box and one vehicle, v. */

/* Names for values within one step. They are no part of the state. */
hidden byte allThrough;
hidden byte collision;
hidden byte goalReached;

#define mine LINK(box, v)
#define other LINK(box, 1 - v)

#define joined(l) (l.had >= ECHO)
#define excused(l, rest) (l.ledger == GONE && (rest.present || !PRESENCE))
#define inRoll(l, rest) (l.ledger != GONE && joined(l) || excused(l, rest))
#define rollComplete (inRoll(mine, other) && inRoll(other, mine))
#define through(l) (l.ledger == GONE || (l.answered || !ROLLCALL) && (l.had == STAND || !STANDING))

#define bothAdmitted (mine.admitted && other.admitted)

#define namesStoreLife (mine.previous == OWN || mine.previous == LATER && !BLOCKS)
#define isWitness (mine.named && namesStoreLife || !WITNESS)
#define voidsStore (mine.previous == FOREIGN || mine.previous == LATER && BLOCKS)

/* The assumption about disk images: the first vehicle that is heard has had a later message. */
#define imageUnchecked (BACKUP == DISK_IMAGE && store[box].outdated && life[box].trust == UNPROVEN)
#define assumedUnheard (IMAGE_ASSUMPTION && imageUnchecked && mine.previous < LATER)

/* challenge asks the vehicle to report standing anew, under a new lease number. */
inline challenge() {
	mine.had = (mine.had == STAND -> ECHO : mine.had);
	mine.standsAt = UNKNOWN
}

inline dropState() {
	mine.inFlight = false;
	mine.standsAt = UNKNOWN;
	mine.sponsors = false;
	mine.answers = false
}

inline cancelRollCall() {
	mine.answers = false;
	mine.answered = false;
	other.answers = false;
	other.answered = false
}

inline setLedger(where) {
	if
	:: life[box].owns && mine.ledger != where -> noteWrite()
	:: else
	fi;
	mine.ledger = where
}

inline admit(l) {
	if
	:: !l.admitted ->
		own();
		noteWrite();
		l.admitted = true;
		l.sponsored = false
	:: else
	fi
}

/* greet takes in the first state of a boot that is new to the life. That is a sign of life. */
inline greet() {
	dropState();
	cancelRollCall();
	mine.current = true;
	mine.had = NOTHING;
	mine.previous = NEUTRAL;
	mine.named = false;
	mine.admitted = false;
	mine.sponsored = false;
	mine.present = false;
	mine.word = NO_WORD;
	other.sponsors = false;
	other.present = false;
	if
	:: MOMENT && mine.ledger == GONE -> setLedger(BAY)
	:: else
	fi
}

inline judgeStore() {
	if
	:: life[box].trust == UNPROVEN && voidsStore -> life[box].trust = USELESS
	:: life[box].trust == UNPROVEN && !voidsStore && isWitness -> vouch()
	:: else
	fi;
	if
	:: life[box].trust == VOUCHED && isWitness -> admit(mine)
	:: else
	fi;
	mine.previous = NEUTRAL;
	mine.named = false
}

inline admitIfSponsored(newcomer) {
	if
	:: newcomer.sponsored && (newcomer.had == STAND || !NEWCOMER_STANDING) -> admit(newcomer)
	:: else
	fi
}

inline judgeBoots() {
	if
	:: !WITNESS -> admit(mine)
	:: else
	fi;
	other.sponsored = !other.admitted && (other.sponsored || mine.admitted && mine.sponsors);
	admitIfSponsored(mine);
	admitIfSponsored(other);
	mine.answered = (mine.answered || mine.answers) && !bothAdmitted;
	allThrough = through(mine) && through(other);
	if
	:: allThrough && rollComplete ->
		if
		:: mine.ledger != GONE -> admit(mine)
		:: else
		fi;
		if
		:: other.ledger != GONE -> admit(other)
		:: else
		fi;
		cancelRollCall()
	:: else
	fi
}

/* hear takes in the state that was on its way. */
inline hear() {
	mine.had = (mine.had == STAND -> STAND : ECHO);
	judgeStore();
	if
	:: mine.standsAt != UNKNOWN && mine.ledger != GONE ->
		setLedger(mine.standsAt);
		mine.had = STAND;
		mine.word = (mine.word == RESTORED -> NO_WORD : mine.word);
		other.present = other.present && mine.word != NO_WORD
	:: else
	fi;
	judgeBoots();
	dropState()
}

/* A step whose write is refused sends nothing, and is the life's last. */
#define active (life[box].running && !(FENCE && life[box].late))
#define mayWrite (!(FENCE && life[box].deposed))

#define canAccept (active && !mine.barred)

/* accept has the controller accept the life's latest region. */
inline accept() {
	if
	:: !mine.current -> greet()
	:: else
	fi;
	if
	:: vehicle[v].follows != box ->
		mine.previous = (life[box].trust == USELESS -> NEUTRAL : RECORD(box, v).last);
		mine.named = RECORD(box, v).named && mine.previous != NEUTRAL;
		vehicle[v].follows = box;
		LINK(1 - box, v).barred = LINK(1 - box, v).barred || life[box].higher
	:: else
	fi;
	noteRegion(0);
	noteRegion(1);
	noteRegion(SPARE)
}

/* answer sends a state, which overtakes the one on its way. */
inline answer(where) {
	mine.inFlight = true;
	mine.standsAt = where;
	mine.sponsors = joined(other) && !other.admitted && !other.sponsored;
	mine.answers = rollComplete;
	mine.answers = mine.answers && !bothAdmitted;
	if
	:: !DELAY && !assumedUnheard -> hear()
	:: !DELAY && assumedUnheard -> dropState()
	:: else
	fi
}

inline checkGoal() {
	if
	:: GOAL == TAKE_TURNS -> goalReached = vehicle[1 - v].hasDriven
	:: GOAL == PASS_SILENT -> goalReached = other.had == NOTHING && other.ledger == BAY
	:: GOAL == PASS_REMOVED -> goalReached = other.had == NOTHING && other.ledger == GONE
	:: GOAL == WORK_AGAIN -> goalReached = vehicle[v].wasPutBack
	:: GOAL == TAKE_OVER -> goalReached = LINK(1 - box, v).admitted
	:: GOAL == PASS_FROZEN -> goalReached = life[1 - box].deposed && other.had == NOTHING && other.ledger == BAY
	:: GOAL == WAKE -> goalReached = life[box].deposed && life[1 - box].owns
	:: else -> goalReached = false
	fi;
	assert(!goalReached);
	vehicle[v].hasDriven = GOAL == TAKE_TURNS
}

/* With delay, a state that is never heard is lost. Without, a loss matters only to later lives. */
#define lossMatters (!DELAY && lives > 0)
#define mayOnlyEcho (mine.current && mine.had == STAND || v >= 2 - BLIND)
#define mayFollow (MOMENT -> mine.word != NO_WORD : vehicle[v].wasRemoved)
#define mayLease (canAccept && mine.current && mine.admitted && mine.had == STAND)
#define laneFree (other.ledger == BAY || other.ledger == GONE)

proctype Talk(bit box; bit v) {
end:
	do
	:: d_step {
		canAccept && lossMatters ->
		printf("vehicle %d accepts a region of box %d, and its answer is lost\n", v, box);
		accept()
	}
	:: d_step {
		canAccept && mayOnlyEcho ->
		printf("vehicle %d echoes box %d\n", v, box);
		accept();
		answer(UNKNOWN)
	}
	:: d_step {
		canAccept && vehicle[v].place == LANE ->
		printf("vehicle %d tells box %d that it stands in the lane\n", v, box);
		accept();
		answer(LANE)
	}
	:: d_step {
		canAccept ->
		printf("vehicle %d tells box %d that it stands clear of the lane\n", v, box);
		vehicle[v].place = (vehicle[v].place == GONE -> GONE : BAY);
		accept();
		answer(BAY)
	}
	:: d_step {
		active && mine.inFlight && !assumedUnheard ->
		printf("box %d hears vehicle %d\n", box, v);
		hear()
	}
	:: d_step {
		mayLease && laneFree && vehicle[v].place == BAY && (mayWrite || mine.ledger == LANE) ->
		printf("box %d grants the lane to vehicle %d, which enters it\n", box, v);
		mine.standsAt = UNKNOWN; /* no state on its way can echo the new lease number */
		setLedger(LANE);
		accept();
		collision = vehicle[1 - v].place == LANE;
		assert(!collision);
		checkGoal();
		vehicle[v].place = LANE
	}
	:: d_step {
		life[box].running && vehicle[v].place == GONE ->
		printf("the operator removes vehicle %d, naming the life on box %d\n", v, box);
		vehicle[v].wasRemoved = !MOMENT;
		mine.word = VALID;
		other.present = other.had >= ECHO
	}
	:: d_step {
		active && mayFollow && mine.ledger != GONE ->
		printf("box %d follows a removal of vehicle %d\n", box, v);
		challenge();
		cancelRollCall();
		setLedger(GONE)
	}
	:: d_step {
		mine.ledger == GONE ->
		printf("box %d hears that vehicle %d is restored\n", box, v);
		challenge();
		cancelRollCall();
		setLedger(BAY);
		mine.word = RESTORED
	}
	od
}
