"""Many stocks, fitted one by one."""
