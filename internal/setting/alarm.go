package setting

// The keys of the alarms.
const (
	AlarmSINRDB        = "alarm.sinr_db"
	AlarmHysteresisDB  = "alarm.hysteresis_db"
	AlarmHealth        = "alarm.health"
	AlarmNoDwells      = "alarm.no_dwells"
	AlarmHold          = "alarm.hold"
	AlarmClear         = "alarm.clear"
	AlarmRecord        = "alarm.record"
	AlarmRecordLimitMB = "alarm.record_limit_mb"
	AlarmDeleteOldest  = "alarm.delete_oldest"
	AlarmCommand       = "alarm.command"
	AlarmWebhook       = "alarm.webhook"
)
