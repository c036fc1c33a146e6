// Aligns each families/NAME.fa.
process ALIGN {
    cpus 2
    publishDir "alignments", mode: "copy"

    input:
    path family

    output:
    path "${family.baseName}.aln.fa"

    script:
    """
    graphalign align '${family}' -o '${family.baseName}.aln.fa' --threads ${task.cpus}
    """
}

workflow {
    ALIGN(Channel.fromPath("families/*.fa"))
}
