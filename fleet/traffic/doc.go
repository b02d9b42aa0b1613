// Package traffic plans vehicles' paths in space and time, and grants them the
// space in the planned order.
//
// A [Ledger] records what space each vehicle holds, keeps the committed plans,
// and does the granting, which is quick. A [Table] is the timetable of those
// plans and does the planning, which is slow. So that granting need not wait,
// the Table works on a [Snapshot] of the Ledger, and the Ledger then commits
// or refuses the [Result].
//
// A plan is a row of steps. A [Step] is a short piece of path, or a point to
// rest at, and a leg is the steps up to the next point. Every plan ends where
// its vehicle may stay for good: in a holding place, of which its bay is one
// (holding.go), or in a refuge if obstacles cut its bay off. The steps that a
// vehicle holds are its region.
//
// # The method
//
//  1. Safe intervals (intervals.go). The other vehicles' plans say when each
//     piece of the floor is taken. The times in between are its safe intervals.
//  2. Fitting (candidate.go, fit.go). A new plan is built leg by leg as a
//     candidate. Each path is cut into steps, and each step is given a time in
//     one of its safe intervals. The paths come from the old plan, from an empty
//     floor, or from a search round the traffic (leg.go, search.go). Driving
//     has a price, so a wait is preferred to a detour that gains little.
//  3. Dependencies (dependency.go). Where two plans share space, the later step
//     depends on the earlier one. From here on only this order binds the
//     vehicles, and times are estimates.
//  4. Re-timing (retime.go). Each planning works out all times anew from the
//     vehicles' real progress and the dependencies.
//  5. Granting (grant.go). A vehicle gets a step shortly before it needs it, if
//     the steps that it depends on have been passed and no one holds the space.
//  6. Repair (repair.go). A plan that is missing, wrong or blocked is replaced.
//     Vehicles that rest in each other's way move aside (makeway.go).
//  7. Improvement (improve.go). With the work that is left, small groups of
//     vehicles are planned again, and what is better is kept (objective.go).
//     A vehicle in a narrow way is not turned back for that (narrow.go).
//
// # Invariants
//
//   - No two vehicles hold shapes that overlap. The Ledger checks each grant
//     against all that is held, so this does not rest on the plans.
//   - Every dependency points back in plan time, so dependencies form no cycle
//     and there is no deadlock, however late anyone runs.
package traffic
