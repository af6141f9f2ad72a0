(* Means over lotteries, and the schedule that a randomized policy's draws amount to. *)
From Caching Require Export Paging.

(* A schedule that is valid so far can go on with any victim that it holds. *)
Lemma take_victim n v {k page A t} : 1 <= k -> valid t k page A ->
  let c := cache k page A t in (must_evict k page (S t) c = true -> In v c) -> exists A',
  valid n k page A' /\ (forall s, s <= t -> A' s = A s) /\
  cache k page A' t = c /\ cost k page A' t = cost k page A t /\
  cache k page A' (S t) = serve k page (S t) c v /\
  (must_evict k page (S t) c = true -> A' (S t) c = v).
Proof.
  intros k_pos ok c cached.
  destruct (redirect n (Nat.eqb v) k_pos ok) as (A' & ? & ? & [same ?] & prefers). fold c in same.
  assert (victim : must_evict k page (S t) c = true -> A' (S t) c = v).
  { intros ?%cached. symmetry. apply Nat.eqb_eq, (prefers _ _ v); auto using Nat.eqb_refl. }
  exists A'. repeat split; auto. cbn [cache]. rewrite same. unfold serve.
  destruct must_evict; now rewrite ?victim.
Qed.

Local Open Scope R_scope.
Section Means.
  Context {X : Type}.
  Implicit Types (l : lottery X) (f g : X -> R) (claim : X -> Prop).

  Lemma mean_add l f g : mean l (fun x => f x + g x) = mean l f + mean l g.
  Proof. unfold mean. induction l; simpl; lra. Qed.
  Lemma mean_mul l a f : mean l (fun x => a * f x) = a * mean l f.
  Proof. unfold mean. rewrite <- rsum_mul. apply rsum_ext. intros. ring. Qed.
  Lemma mean_ext g l f : (forall x, f x = g x) -> mean l f = mean l g.
  Proof. intros same. apply rsum_ext. intros. now rewrite same. Qed.
  Lemma mean_const {l claim} a : surely l claim -> mean l (fun _ => a) = a.
  Proof. intros [total _]. rewrite (mean_ext (fun _ => a * 1)), mean_mul, total; intros; ring. Qed.
  Lemma mean_le {l claim} g f :
    surely l claim -> (forall x, claim x -> f x <= g x) -> mean l f <= mean l g.
  Proof. intros [_ each] less. apply rsum_le. intros [w x] [? ?%less]%each. simpl. nra. Qed.
  Lemma surely_weaken {l claim} claim' :
    surely l claim -> (forall x, claim x -> claim' x) -> surely l claim'.
  Proof. firstorder. Qed.
  (* Some outcome is as large as the mean. *)
  Lemma above_mean {l claim} f : surely l claim -> exists x, claim x /\ mean l f <= f x.
  Proof.
    intros fair.
    destruct l as [|[w first] rest] eqn:outcomes; [destruct fair as [one _]; cbn in one; lra|].
    assert (largest :
      forall l', incl l' l -> exists x, claim x /\ forall p, In p l' -> f (snd p) <= f x).
    { rewrite outcomes. induction l' as [|[u z] l' IH].
      - exists first. split; [apply (proj2 fair w); now left|easy].
      - intros [[_ ?]%fair (x & ? & top)%IH]%incl_cons_inv.
        destruct (Rle_dec (f z) (f x)); [exists x|exists z]; split; auto;
          intros p [<-|?%top]; simpl; lra. }
    rewrite <- outcomes in *. destruct (largest l (incl_refl l)) as (x & ? & top).
    exists x. split; auto. rewrite <- (mean_const (f x) fair). apply rsum_le.
    intros [u z] member. apply Rmult_le_compat_l; [apply (proj2 fair u z member)|now apply top].
  Qed.

  (* The mean of each kind of lottery, and that it is one. *)
  Lemma mean_sure (x : X) f : mean (sure x) f = f x.
  Proof. cbn. ring. Qed.
  Lemma surely_sure (x : X) claim : claim x -> surely (sure x) claim.
  Proof. split; [apply mean_sure|]. intros w z [[= <- <-]|[]]. split; [lra|auto]. Qed.
  Lemma mean_coin l l' f : mean (coin l l') f = (mean l f + mean l' f) / 2.
  Proof.
    unfold mean, coin, Rdiv. rewrite rsum_map, <- rsum_app, Rmult_comm, <- rsum_mul.
    apply rsum_ext. intros. simpl. ring.
  Qed.
  Lemma surely_coin l l' claim : surely l claim -> surely l' claim -> surely (coin l l') claim.
  Proof.
    intros [? heads] [? tails]. split; [rewrite mean_coin; lra|].
    intros w x ([u z] & [= <- <-] & [[]%heads|[]%tails]%in_app_iff)%in_map_iff; split; auto; lra.
  Qed.
  Lemma mean_uniform (c : list X) f : mean (uniform c) f = rsum f c / length c.
  Proof.
    unfold mean, uniform. rewrite rsum_map. cbn [fst snd]. now rewrite rsum_mul, Rmult_comm.
  Qed.
  Lemma surely_uniform (c : list X) claim :
    (0 < length c)%nat -> (forall x, In x c -> claim x) -> surely (uniform c) claim.
  Proof.
    intros nonempty%lt_0_INR each. split; [rewrite mean_uniform, rsum_const; field; lra|].
    intros w x (z & [= <- <-] & ?)%in_map_iff. split; auto. left. now apply Rinv_0_lt_compat.
  Qed.
End Means.

Lemma mean_relabel {X Y} (u : X -> Y) l f : mean (relabel u l) f = mean l (fun x => f (u x)).
Proof. apply rsum_map. Qed.
Lemma surely_relabel {X Y} (u : X -> Y) l claim :
  surely (relabel u l) claim <-> surely l (fun x => claim (u x)).
Proof.
  unfold surely. rewrite mean_relabel. split; intros [? each]; split; auto.
  - intros w x ?. apply each, in_map_iff. now exists (w, x).
  - now intros w x ([v z] & [= <- <-] & ?%each)%in_map_iff.
Qed.
Lemma mean_swap {X Y} (l : lottery X) (l' : lottery Y) f :
  mean l (fun x => mean l' (f x)) = mean l' (fun z => mean l (fun x => f x z)).
Proof.
  induction l as [|p l IH]; [unfold mean; induction l'; simpl in *; lra|].
  change (mean (p :: l)) with (fun g => fst p * g (snd p) + mean l g). cbv beta.
  now rewrite mean_add, mean_mul, IH.
Qed.
