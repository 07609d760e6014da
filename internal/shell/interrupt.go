package shell

import (
	"context"
	"database/sql"
	"reflect"

	sqlite3 "modernc.org/sqlite/lib"
)

// interrupter returns a function that calls sqlite3_interrupt on the connection.
//
// The driver honours a context only until a query's first row, so Ctrl-C would not end
// a long search for the second. It exports no other way in, hence the look at its handle.
// Should a later driver rename the field, the function does nothing and a test fails.
func interrupter(conn *sql.Conn) func() {
	interrupt := func() {}
	_ = conn.Raw(func(driverConn any) error {
		if field := reflect.Indirect(reflect.ValueOf(driverConn)).FieldByName("db"); field.Kind() == reflect.Uintptr {
			handle := uintptr(field.Uint())
			interrupt = func() { sqlite3.Xsqlite3_interrupt(nil, handle) }
		}
		return nil
	})
	return interrupt
}

// interruptWhenDone interrupts the running statement when ctx ends.
// It cannot once release has returned, so it never hits the next statement.
func (s *Session) interruptWhenDone(ctx context.Context) (release func()) {
	interrupted := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		s.interrupt()
		close(interrupted)
	})
	return func() {
		if !stop() {
			<-interrupted
		}
	}
}
