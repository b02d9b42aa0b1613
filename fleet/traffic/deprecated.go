package traffic

// Brief is the former name of Snapshot.
type Brief = Snapshot

// Outlook is the former name of Forecast.
type Outlook = Forecast

// Brief is the former name of Snapshot.
func (l *Ledger) Brief(now, takes float64) *Snapshot { return l.Snapshot(now, takes) }

// Outlook is the former name of Forecast.
func (l *Ledger) Outlook(v int) Forecast { return l.Forecast(v) }
