"""What fills the latent field: noise (SGAN), and global codes and waves (PSGAN)."""
