from fairpagerank.cli.commands import main

main()
