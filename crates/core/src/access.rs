//! What a caller of the API may do.

named! {
    /// Each includes those before it.
    pub enum Scope {
        Read = "read",
        Write = "write",
        Admin = "admin",
    }
}

named! {
    /// A user's place in one organization. Each includes those before it.
    pub enum Role {
        Member = "member",
        Admin = "admin",
        Owner = "owner",
    }
}

/// The account and name of the IAM role in `arn`, which may be the role's own or a session's.
pub fn role_of(arn: &str) -> Option<String> {
    let ["arn", _, "iam" | "sts", "", account, resource] =
        arn.splitn(6, ':').collect::<Vec<_>>()[..]
    else {
        return None;
    };
    // A role's own ARN has its path, and a session's does not. Names are unique without it.
    let name = match resource.split_once('/')? {
        ("role", path) => path.rsplit('/').next()?,
        ("assumed-role", rest) => rest.split('/').next()?,
        _ => return None,
    };
    let is_account = account.len() == 12 && account.bytes().all(|byte| byte.is_ascii_digit());
    (is_account && (1..=64).contains(&name.len())).then(|| format!("{account}/{name}"))
}

#[cfg(test)]
mod tests {
    use super::role_of;

    #[test]
    fn a_session_belongs_to_its_role_and_a_user_to_none() {
        let role = role_of("arn:aws:iam::123456789012:role/service/dispatch");
        assert_eq!(role.as_deref(), Some("123456789012/dispatch"));
        assert_eq!(role_of("arn:aws:sts::123456789012:assumed-role/dispatch/session"), role);
        assert_ne!(role_of("arn:aws:sts::123456789012:assumed-role/other/dispatch"), role);
        assert_eq!(role_of("arn:aws:iam::123456789012:user/dispatch"), None);
    }
}
