package traffic

// Brief is the former name of Snapshot.
//
// Deprecated: Use Snapshot.
type Brief = Snapshot

// Outlook is the former name of Forecast.
//
// Deprecated: Use Forecast.
type Outlook = Forecast

// Brief is the former name of Snapshot.
//
// Deprecated: Use Snapshot.
func (l *Ledger) Brief(now, takes float64) *Snapshot { return l.Snapshot(now, takes) }

// Outlook is the former name of Forecast.
//
// Deprecated: Use Forecast.
func (l *Ledger) Outlook(v int) Forecast { return l.Forecast(v) }
