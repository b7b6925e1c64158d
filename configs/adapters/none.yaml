adapter: none
