"""How far one stock's headline numbers hold: under other assumptions, and with fewer years."""
