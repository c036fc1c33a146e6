// Replace the factory password (on the system database)
ALTER CURRENT USER SET PASSWORD FROM $old TO $new
