from ownfunds.cli import main

main()
